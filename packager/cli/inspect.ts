import path from 'node:path';
import { extract } from '../archive/read/extract';
import { type Inspection, inspect } from '../archive/read/inspect';
import { damaged } from '../archive/read/open';
import { BuildError } from '../messages/errors';
import { shownPath } from '../messages/shown-path';
import { formatSize } from '../messages/sizes';
import type { Arguments, Command } from './command';
import { counted, WAYS } from './summary';
import { printable } from './terminal';

function pathAt(args: Arguments, position: number, what: string, usage: string): string {
  const given = args.positionals[position];
  if (given) return path.resolve(given);
  throw new BuildError(`${what} is missing.`, `Write: baked-pack ${usage}`);
}

function listing({
  name,
  version,
  nodeVersion,
  target,
  packerVersion,
  entry,
  runsAs,
  dataFolder,
  leftOut,
  size,
  files,
  damaged: broken,
}: Inspection): string {
  const rows = files.map((file) => {
    const sizes = [file.size, file.storedSize].map((bytes) => formatSize(bytes).padStart(9)).join(' ');
    return `${file.public ? 'public ' : 'private'} ${sizes}  ${file.digest.slice(0, 12)}  ${file.path}`;
  });
  return [
    `${[name, version].filter(Boolean).join(' ') || 'An executable'} for ${target}: ${formatSize(size)}, Node ${nodeVersion}, baked-pack ${packerVersion}`,
    entry ? `Runs ${entry}${runsAs ? `, ${WAYS[runsAs]}` : ''}` : 'Serves its assets',
    ...(dataFolder ? [`Keeps its data in ${dataFolder}`] : []),
    ...leftOut.map((item) => `Left out ${item.name}: ${item.reason}`),
    '',
    `${' '.repeat(7)} ${'size'.padStart(9)} ${'stored'.padStart(9)}  ${'SHA-256'.padEnd(12)}  path`,
    ...rows,
    '',
    `${counted(files.length, 'file')}${broken.length === 0 ? '; all digests match' : ''}`,
  ].join('\n');
}

export const inspectCommand: Command = {
  usage: 'inspect FILE [--json]',
  flags: [{ name: 'json', help: 'print the result as JSON' }],
  maxPositionals: 1,
  async run(args, terminal): Promise<number> {
    const file = pathAt(args, 0, 'The executable', this.usage);
    const result = await inspect(file);
    terminal.print(args.isOn('json') ? JSON.stringify(result, null, 2) : printable(listing(result)));
    const [first, ...others] = result.damaged;
    if (first === undefined) return 0;
    throw damaged(
      file,
      `"${first}" does not match its digest${others.length > 0 ? `, like ${counted(others.length, 'other path')}` : ''}`,
    );
  },
};

export const extractCommand: Command = {
  usage: 'extract FILE DIR',
  flags: [],
  maxPositionals: 2,
  async run(args, terminal): Promise<number> {
    const [file, folder] = [
      pathAt(args, 0, 'The executable', this.usage),
      pathAt(args, 1, 'The folder to write to', this.usage),
    ];
    const count = await extract(file, folder);
    terminal.print(
      `Wrote ${counted(count, 'file')} to ${shownPath(folder)}: the assets are in public/, and the app's tree is in files/.`,
    );
    return 0;
  },
};
