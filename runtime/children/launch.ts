// Rewrites a child's command so that it works although some of its paths are baked.
import fs from 'node:fs';
import path from 'node:path';
import { bakedRoot } from '../archive/baked-tree';
import type { ArchiveEntry } from '../archive/types';
import { isInPackage } from '../data/data-folder';
import { DATA_VARIABLE } from '../data/layout';
import type { Context } from '../modules/context';
import { parseCommandLine } from './command-line';
import { withNodeOptions } from './node-options';
import { runningFile } from './running-file';
import { AS_NODE, FORMER_PATH, WORKING_FOLDER } from './task';

export interface Launch {
  readonly file: string;
  /** The program's own name, where that must be given. */
  readonly argv0?: string;
  /** Without that name. */
  readonly args: readonly string[];
  readonly cwd: string | undefined;
  readonly env: Record<string, string | undefined>;
}

const ROOT = bakedRoot(process.platform);
const { accessSync } = fs;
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
  const { realRoot } = places;
  const fixed =
    realRoot === undefined ? text : text.replaceAll(realRoot + path.sep, () => places.fixedName(realRoot) + path.sep);
  if (realRoot !== undefined && text.includes(realRoot)) places.showRoot('program');
  const rewritten = fixed.split(BAKED_PATH).map((part) => {
    const ends = part.startsWith(ROOT) ? Array.from(part.matchAll(PATH_END), (match) => match.index) : [];
    for (const end of ends.reverse().filter((position) => position > ROOT.length)) {
      const entry = places.find(path.resolve(part.slice(0, end)));
      if (entry?.isPublic) break;
      if (entry) return places.forProgram(entry) + part.slice(end);
    }
    return part;
  });
  return rewritten.join('');
}

/** The app's own program runs from the data folder, where what it writes beside itself lasts, if it can run there. */
function runnable({ places }: Context, program: ArchiveEntry): string {
  if (!places.data?.holds(program.path) || isInPackage(program.path) || !places.data.isWritable())
    return places.onDisk(program);
  const file = places.forProgram(program);
  try {
    accessSync(file, fs.constants.X_OK);
    return file;
  } catch {
    return places.onDisk(program);
  }
}

function asNode(context: Context, launch: Launch, given: readonly string[]): Launch {
  // A link beside the main file exists only in the process that was called by its name.
  const main = context.manifest.run !== 'command' && context.places.find(process.argv[1] ?? '');
  const args = given.map((word) => (main && word === process.argv[1] ? context.places.fileOf(main.path) : word));
  const { options } = parseCommandLine(args);
  const env = withNodeOptions({ ...launch.env, [AS_NODE]: process.execPath }, [
    ...context.manifest.nodeOptions,
    ...options,
  ]);
  const file = runningFile();
  if (file !== process.execPath) env[FORMER_PATH] = process.execPath;
  const folder = launch.cwd && path.resolve(launch.cwd);
  const isBaked = folder && context.places.archivePath(folder) !== undefined && context.places.find(folder);
  const cwd = isBaked ? undefined : launch.cwd;
  return { file, argv0: process.execPath, args, env: isBaked ? { ...env, [WORKING_FOLDER]: folder } : env, cwd };
}

export function redirect(context: Context, given: Launch): Launch {
  const { places } = context;
  const { baked } = places.workingFolder;
  const launch = baked === undefined ? given : { ...given, cwd: path.resolve(baked, given.cwd ?? '') };
  const isBaked = (text = ''): boolean => text.includes(ROOT) || text.includes(places.realRoot ?? ROOT);
  const { file, args, cwd, env } = launch;
  const find = (name: string): ArchiveEntry | undefined => context.places.find(path.resolve(cwd ?? '', name));
  if (file === process.execPath) return asNode(context, launch, args);
  if (/[\\/]/.test(file) && isNodeScript(find(file)))
    return asNode(context, launch, [path.resolve(cwd ?? '', file), ...args]);
  const meansNode = /^node(\.exe)?$/.test(file) || file === process.argv0;
  if (meansNode && find(parseCommandLine(args).task.file ?? '')?.kind === 'file') {
    return asNode(context, launch, args);
  }

  // A shell command or a wrapper such as `nice` that starts this executable, or `node` on a baked script.
  const words = args.map((word) =>
    isBaked(word) ? word.replace(NODE_IN_SHELL, (_, quote) => quote + quoted(process.execPath)) : word,
  );
  const marked = { ...env, [AS_NODE]: process.execPath };
  if (words.some((word) => word.includes(process.execPath)))
    return { file, args: words, env: marked, cwd: cwd && withRealPaths(context, cwd) };

  const program = /[\\/]/.test(file) ? find(file) : undefined;
  const { [DATA_VARIABLE]: _, ...others } = env;
  if (!program && ![cwd, ...args, ...Object.values(others)].some(isBaked)) return { ...launch, env: marked };
  const real = (text: string): string => withRealPaths(context, text);
  const variables = Object.entries(marked).map(([name, value]) => [
    name,
    value && name in others ? real(value) : value,
  ]);
  return {
    file: program ? runnable(context, program) : file,
    args: args.map(real),
    cwd: cwd && real(cwd),
    env: Object.fromEntries(variables),
  };
}

function quoted(file: string): string {
  return process.platform === 'win32' ? `"${file}"` : `'${file.replaceAll("'", `'\\''`)}'`;
}
