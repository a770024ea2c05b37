// Rewrites a child's command so that it works although some of its paths are baked.
import path from 'node:path';
import { bakedRoot } from '../archive/baked-tree';
import type { ArchiveEntry } from '../archive/types';
import type { Context } from '../modules/context';
import { parseCommandLine } from './command-line';
import { withNodeOptions } from './node-options';
import { AS_NODE } from './task';

export interface Launch {
  readonly file: string;
  /** Without the program's own name. */
  readonly args: readonly string[];
  readonly cwd: string | undefined;
  readonly env: Record<string, string | undefined>;
}

const ROOT = bakedRoot(process.platform);
const NODE_SHEBANG = /^#![^\n]*\bnode\b/;
const SHEBANG_LENGTH = 128;
const NODE_IN_SHELL = /^("?)node(?:\.exe)?(?=\s)/;

function isNodeScript(entry: ArchiveEntry | undefined): boolean {
  if (entry?.kind !== 'file') return false;
  const start = Buffer.alloc(SHEBANG_LENGTH);
  entry.read(start, 0);
  return NODE_SHEBANG.test(start.toString('latin1'));
}

/** The baked root where it starts a path, and not where it ends the name of an unpack folder. */
const BAKED_PATH = new RegExp(`(?<![\\\\/][^\\s"'=:;,\\\\/]+)(?=${ROOT.replace('\\', '\\\\')})`);
const PATH_END = /[\s"'`:;,|&)<>\\/]|$/g;

/**
 * Gives each baked path in a text its real place. A path ends where the longest one that exists does.
 * With no place to unpack to, it stays as it is, since the child may only be told of it.
 */
function withRealPaths({ places }: Context, text: string): string {
  const rewritten = text.split(BAKED_PATH).map((part) => {
    const ends = part.startsWith(ROOT) ? Array.from(part.matchAll(PATH_END), (match) => match.index) : [];
    for (const end of ends.reverse().filter((position) => position > ROOT.length)) {
      const entry = places.find(path.resolve(part.slice(0, end)));
      if (entry?.isPublic) break;
      if (entry) return places.onDiskIfPossible(entry) + part.slice(end);
    }
    return part;
  });
  return rewritten.join('');
}

function asNode(context: Context, launch: Launch, args: readonly string[]): Launch {
  const { options } = parseCommandLine(args);
  const env = withNodeOptions({ ...launch.env, [AS_NODE]: process.execPath }, [
    ...context.manifest.nodeOptions,
    ...options,
  ]);
  return { file: process.execPath, args, env, cwd: launch.cwd && withRealPaths(context, launch.cwd) };
}

/** Returns `launch` itself if it has nothing to do with the executable. */
export function redirect(context: Context, launch: Launch): Launch {
  const { file, args, cwd, env } = launch;
  const find = (name: string): ArchiveEntry | undefined => context.places.find(path.resolve(cwd ?? '', name));
  if (file === process.execPath) return asNode(context, launch, withBakedScript(args, cwd, find));
  if (/[\\/]/.test(file) && isNodeScript(find(file)))
    return asNode(context, launch, [path.resolve(cwd ?? '', file), ...args]);
  const meansNode = /^node(\.exe)?$/.test(file) || file === process.argv0;
  if (meansNode && find(parseCommandLine(args).task.file ?? '')?.kind === 'file') {
    return asNode(context, launch, withBakedScript(args, cwd, find));
  }

  // A shell command or a wrapper such as `nice` that starts this executable, or `node` on a baked script.
  const words = args.map((word) =>
    word.includes(ROOT) ? word.replace(NODE_IN_SHELL, (_, quote) => quote + quoted(process.execPath)) : word,
  );
  if (words.some((word) => word.includes(process.execPath))) {
    const marked = withNodeOptions({ ...env, [AS_NODE]: process.execPath }, context.manifest.nodeOptions);
    return { file, args: words, env: marked, cwd: cwd && withRealPaths(context, cwd) };
  }

  const program = /[\\/]/.test(file) ? find(file) : undefined;
  if (!program && ![cwd, ...args, ...Object.values(env)].some((text) => text?.includes(ROOT))) return launch;
  const real = (text: string): string => withRealPaths(context, text);
  const variables = Object.entries(env).map(([name, value]) => [name, value && real(value)]);
  return {
    file: program ? context.places.onDisk(program) : file,
    args: args.map(real),
    cwd: cwd && real(cwd),
    env: Object.fromEntries(variables),
  };
}

function quoted(file: string): string {
  return process.platform === 'win32' ? `"${file}"` : `'${file.replaceAll("'", `'\\''`)}'`;
}

/** A script named relative to a baked working directory has to stay baked when that directory is unpacked. */
function withBakedScript(
  args: readonly string[],
  cwd: string | undefined,
  find: (name: string) => ArchiveEntry | undefined,
): readonly string[] {
  const { task, args: scriptArgs } = parseCommandLine(args);
  if (cwd === undefined || task.file === undefined || !find(task.file)) return args;
  return args.with(args.length - scriptArgs.length - 1, path.resolve(cwd, task.file));
}
