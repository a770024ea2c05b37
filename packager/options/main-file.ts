// Finds the main file of a folder, and the package.json that a file belongs to.
import os from 'node:os';
import path from 'node:path';
import { exportTarget } from '../../runtime/modules/package-targets';
import { conditionsFor } from '../../runtime/modules/resolver';
import { isObject, type JsonObject, readJsonFile } from '../disk/json-file';
import { ancestorsOf, statOf } from '../disk/paths';
import { BuildError } from '../messages/errors';
import { shownPath } from '../messages/shown-path';

const ENDINGS = ['.js', '.mjs', '.cjs', '.ts', '.tsx', '.jsx', '.mts', '.cts'];

export function fileAt(stem: string): string | undefined {
  const candidates = [
    stem,
    ...[stem, path.join(stem, 'index')].flatMap((start) => ENDINGS.map((ending) => start + ending)),
  ];
  return candidates.find((file) => statOf(file)?.isFile());
}

export function packageJsonIn(folder: string): JsonObject {
  const file = path.join(folder, 'package.json');
  return statOf(file)?.isFile() ? readJsonFile(file) : {};
}

/** The folder of the nearest package.json. One that only sets a "type" gives way to a project around it. */
export function projectFolderOf(start: string): string | undefined {
  const folders = ancestorsOf(start).filter((folder) => statOf(path.join(folder, 'package.json'))?.isFile());
  const isProject = (folder: string): boolean => String(Object.keys(packageJsonIn(folder))) !== 'type';
  return folders.find((folder) => !isHome(folder) && isProject(folder)) ?? folders[0];
}

/** The home folder and those above it are no project, even with a package.json. */
export const isHome = (folder: string): boolean =>
  path.dirname(folder) === folder || ancestorsOf(os.homedir()).includes(folder);

/** The "bin" of a package.json: each command's name, and its file. */
export function commandsOf({ bin, name }: JsonObject): Record<string, string> {
  const entries = isObject(bin) ? Object.entries(bin) : [[String(name ?? ''), bin] as const];
  return Object.fromEntries(
    entries.flatMap(([command, file]) => (typeof file === 'string' && file ? [[path.basename(command), file]] : [])),
  );
}

function exportOf(json: JsonObject): string | undefined {
  const conditions = conditionsFor(json.type === 'module' ? 'import' : 'require', true);
  for (const tried of [conditions, new Set([...conditions, 'import', 'require'])]) {
    try {
      return exportTarget(json.exports ?? null, { key: '.', conditions: tried, packageFile: '' });
    } catch {
      // It exports no main module under these conditions.
    }
  }
  return undefined;
}

function mainField(json: JsonObject, withBin: boolean): [field?: string, file?: unknown] {
  const commands = withBin ? commandsOf(json) : {};
  const bin = commands[path.basename(String(json.name))] ?? Object.values(commands)[0];
  const fields = { bin, main: json.main, exports: exportOf(json) };
  return Object.entries(fields).find(([, value]) => typeof value === 'string' && value !== '') ?? [];
}

export function mainFileIn(folder: string, withBin: boolean): string | undefined {
  const [field, named] = mainField(packageJsonIn(folder), withBin);
  // `npm init` writes "main": "index.js" whether or not there is such a file.
  const mayGuess = named === undefined || (field === 'main' && named === 'index.js');
  const found = named ? fileAt(path.resolve(folder, String(named))) : undefined;
  return found ?? (mayGuess ? fileAt(path.join(folder, 'index')) : undefined);
}

/** The usual place of a main file that needs compiling, unless package.json names another. */
export function sourceFileIn(folder: string): string | undefined {
  const [, named = 'index.js'] = mainField(packageJsonIn(folder), true);
  return named === 'index.js' ? fileAt(path.join(folder, 'src/index')) : undefined;
}

export function noMainFile(folder: string): BuildError {
  const [field, named] = mainField(packageJsonIn(folder), true);
  if (named === undefined) {
    return new BuildError(
      `The app "${shownPath(folder)}" has no main file and no start script.`,
      'Name the file itself, add a "start" script or "main" to its package.json, or call the file index.js or src/index.ts.',
    );
  }
  return new BuildError(
    `"${field}" in "${shownPath(path.join(folder, 'package.json'))}" names "${named}", which does not exist.`,
    "Run the app's own build first, or name its source file instead of the folder.",
  );
}
