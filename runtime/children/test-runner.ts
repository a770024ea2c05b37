// `node --test`, by way of the `run` of node:test, which starts a process for each file.
import path from 'node:path';
import type { Context } from '../modules/context';
import { parseCommandLine } from './command-line';
import { INVALID_ARGUMENT, refuse } from './env-files';
import { fitsEnvironment } from './node-options';

type FileSystem = typeof import('node:fs');

/** What the runner does itself. Any other is for each file's process, which gets it only by NODE_OPTIONS. */
export const FOR_RUNNER = /^--test-(reporter(-destination)?|timeout|concurrency|shard)(=|$)/;
const TEST_FILE = /((^|[\\/])test([\\/].*|-[^\\/]+)?|[.\-_]test)\.[cm]?js$/;
const MAJOR = Number.parseInt(process.versions.node, 10);

/** Node 20 searches a folder, and later ones take patterns. */
function filesOf(fs: FileSystem, name: string): string[] {
  const { globSync } = fs as { globSync?: (pattern: string) => string[] };
  const stats = fs.statSync(name, { throwIfNoEntry: false });
  if (stats?.isDirectory() && !globSync) {
    const inside = fs
      .readdirSync(name, { recursive: true, encoding: 'utf8' })
      .filter((file) => !file.includes('node_modules'));
    return inside
      .filter((file) => TEST_FILE.test(path.join(path.basename(name), file)))
      .map((file) => path.join(name, file));
  }
  const found = stats ? [name] : globSync?.(name);
  return found && (found.length > 0 || /[*?[{]/.test(name)) ? found : refuse(`Could not find '${path.resolve(name)}'`);
}

export async function runTests(context: Context): Promise<void> {
  const fs = context.builtin('node:fs') as FileSystem;
  const { options } = parseCommandLine(process.execArgv);
  const refused = options.find(
    (option) => option.startsWith('--test-') && !FOR_RUNNER.test(option) && !fitsEnvironment(option),
  );
  if (refused)
    refuse(
      `bad option: ${refused}\n  This program stands in for node here, and does not take that option.`,
      INVALID_ARGUMENT,
    );
  const all = (name: string): string[] =>
    options.flatMap((option) => (option.startsWith(`--test-${name}=`) ? option.slice(option.indexOf('=') + 1) : []));
  const number = (name: string): number | undefined => all(name).map(Number).at(-1);
  const list = (name: string): string[] | undefined => (all(name).length > 0 ? all(name) : undefined);

  const builtIn = context.builtin('node:test/reporters') as Record<string, unknown>;
  const names = list('reporter') ?? [process.stdout.isTTY || MAJOR >= 23 ? 'spec' : 'tap'];
  const reporters = await Promise.all(
    names.map(
      async (name) =>
        builtIn[name] ?? ((await context.esm().import(name, path.resolve('_'))) as { default: unknown }).default,
    ),
  );
  const [index, total] = all('shard').at(-1)?.split('/').map(Number) ?? [];
  const given = process.argv.slice(1);
  const { run } = context.builtin('node:test') as typeof import('node:test');
  const events = run({
    files:
      given.length > 0
        ? [...new Set(given.flatMap((name) => filesOf(fs, name)).map((file) => path.resolve(file)))].sort()
        : undefined,
    concurrency: number('concurrency') ?? true,
    timeout: number('timeout'),
    ...(index && total ? { shard: { index, total } } : {}),
  });
  events.on('test:fail', ({ todo }) => {
    if (todo === undefined || todo === false) process.exitCode = 1;
  });
  for (const [at, reporter] of (reporters as (new () => NodeJS.ReadWriteStream)[]).entries()) {
    const place = all('reporter-destination')[at] ?? 'stdout';
    const destination = place === 'stdout' || place === 'stderr' ? process[place] : fs.createWriteStream(place);
    const isClass = reporter.prototype?.constructor === reporter;
    events.compose(isClass ? new reporter() : (reporter as never)).pipe(destination);
  }
}
