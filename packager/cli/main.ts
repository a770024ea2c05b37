import { ownVersion } from '../disk/own-package';
import { BuildError, isBuildError } from '../messages/errors';
import { didYouMean } from '../messages/suggest';
import { explained } from '../messages/system-errors';
import type { Command } from './command';
import { helpOf, parseArguments } from './parse-arguments';
import { ProcessTerminal } from './terminal';

/** Each command's code is loaded only when it is run. */
const COMMANDS: Record<string, { readonly summary: string; load(): Command }> = {
  build: { summary: 'Make one executable from an app and its files.', load: () => require('./build').buildCommand },
  dev: {
    summary: 'Run an app unpacked, with its assets read live from disk.',
    load: () => require('./dev').devCommand,
  },
  inspect: {
    summary: "List an executable's files and check their digests.",
    load: () => require('./inspect').inspectCommand,
  },
  extract: { summary: "Write an executable's files to a folder.", load: () => require('./inspect').extractCommand },
  generate: {
    summary: 'Write a CI workflow or a Dockerfile.',
    load: () => require('./generate').generateCommand,
  },
  deploy: { summary: 'Deploy to a server over ssh, or roll back.', load: () => require('./deploy').deployCommand },
  cache: { summary: 'Show the cache, or clear it.', load: () => require('./cache').cacheCommand },
};

function overview(): string {
  const rows = Object.entries(COMMANDS).map(([name, { summary }]) => `  ${name.padEnd(10)}${summary}`);
  const example = 'For example: baked-pack build ./app --assets ./public';
  return [
    'Usage: baked-pack COMMAND [FLAGS]',
    '',
    ...rows,
    '',
    example,
    'Each command has --help. --version prints the version.',
  ].join('\n');
}

async function run([name, ...words]: string[], terminal: ProcessTerminal): Promise<number> {
  if (name === 'help' && words[0]) return run([words[0], '--help'], terminal);
  if (words[0] === '--version') return run(['--version'], terminal);
  if (name === undefined || /^(help|--help|-h|--version|-v)$/.test(name)) {
    terminal.print(name?.includes('v') ? ownVersion : overview());
    return 0;
  }
  const entry = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!entry) {
    const meant = didYouMean(name, Object.keys(COMMANDS));
    throw new BuildError(
      `There is no command "${name}".`,
      meant ? `Did you mean "${meant}"?` : `The commands are: ${Object.keys(COMMANDS).join(', ')}.`,
    );
  }
  const command = entry.load();
  const args = parseArguments(words, command);
  if (!args.isOn('help')) return command.run(args, terminal);
  terminal.print(helpOf(command, entry.summary));
  return 0;
}

async function main(): Promise<void> {
  const terminal = new ProcessTerminal();
  // As with `baked-pack inspect FILE | head`.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  try {
    process.exitCode = await run(process.argv.slice(2), terminal);
    terminal.clear();
  } catch (thrown) {
    const error = explained(thrown);
    if (!isBuildError(error)) throw error;
    terminal.fail(error);
    process.exitCode = 1;
  }
}

void main();
