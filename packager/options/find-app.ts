import fs from 'node:fs';
import path from 'node:path';
import { exportTarget } from '../../runtime/modules/package-targets';
import { conditionsFor, SOURCE_EXTENSIONS } from '../../runtime/modules/resolver';
import { BuildError } from '../errors';
import { nearestPackageFolder, statOf } from '../files/paths';
import { isObject, type JsonObject, readJsonFile } from '../json-file';
import { shownPath } from '../shown-path';
import { mustExist } from './missing-path';

export interface App {
  readonly entry: string;
  /** The folder of its package.json, or with none of its own the folder that was named. */
  readonly folder: string;
  readonly json: JsonObject;
}

const ENDINGS = [
  '.js',
  '.mjs',
  '.cjs',
  ...SOURCE_EXTENSIONS.filter((ending) => /tsx?|jsx/.test(ending)),
  '.mts',
  '.cts',
];

function fileAt(stem: string): string | undefined {
  const candidates = [
    stem,
    ...[stem, path.join(stem, 'index')].flatMap((start) => ENDINGS.map((ending) => start + ending)),
  ];
  return candidates.find((file) => statOf(file)?.isFile());
}

function commandOf({ bin, name }: JsonObject, folder: string): unknown {
  if (!isObject(bin)) return bin;
  const files = [...new Set(Object.values(bin))];
  const own = bin[String(name).replace(/^@.*\//, '')];
  if (own !== undefined || files.length < 2) return own ?? files[0];
  throw new BuildError(
    `"${shownPath(path.join(folder, 'package.json'))}" has several commands under "bin": ${Object.keys(bin).join(', ')}.`,
    `Name the file to build, such as: baked-pack build ${shownPath(path.resolve(folder, String(files[0])))}`,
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

function entryIn(folder: string): string {
  const packageFile = path.join(folder, 'package.json');
  const json = statOf(packageFile) ? readJsonFile(packageFile) : {};
  const fields = { bin: commandOf(json, folder), main: json.main, exports: exportOf(json) };
  const [field, named] = Object.entries(fields).find(([, value]) => typeof value === 'string' && value !== '') ?? [];
  // `npm init` writes "main": "index.js" whether or not there is such a file.
  const mayGuess = named === undefined || (field === 'main' && named === 'index.js');
  const found =
    (named ? fileAt(path.resolve(folder, String(named))) : undefined) ??
    (mayGuess ? (fileAt(path.join(folder, 'index')) ?? fileAt(path.join(folder, 'src/index'))) : undefined);
  if (found) return found;
  if (named === undefined) {
    throw new BuildError(
      `The app "${shownPath(folder)}" has no main file.`,
      'Name the file itself, set "main" in its package.json, or call the file index.js or src/index.ts.',
    );
  }
  throw new BuildError(
    `"${field}" in "${shownPath(packageFile)}" names "${named}", which does not exist.`,
    "Run the app's own build first, or name its source file instead of the folder.",
  );
}

export function findApp(given: string): App {
  const isFolder = mustExist(given, 'The app').isDirectory();
  const real = fs.realpathSync(given);
  const start = isFolder ? real : path.dirname(real);
  const folder = nearestPackageFolder(start);
  return {
    entry: isFolder ? fs.realpathSync(entryIn(real)) : real,
    folder: folder ?? start,
    json: folder ? readJsonFile(path.join(folder, 'package.json')) : {},
  };
}
