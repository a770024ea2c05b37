// `module.findPackageJSON` for baked files. Node's own reads the disk in native code.
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Context } from '../modules/context';
import { isPath, lookupFoldersOf, packageNameOf } from '../modules/resolver';

const toUrl = (place: unknown): URL =>
  path.isAbsolute(String(place)) ? pathToFileURL(String(place)) : new URL(String(place));

/** Undefined if the answer is not among the baked files. */
export function findPackageJson({ places }: Context, given: unknown, base: unknown = 'file:///'): string | undefined {
  const specifier = String(given);
  const candidates: string[] = [];
  if (isPath(specifier) || specifier.startsWith('file:')) {
    const file = path.isAbsolute(specifier) ? specifier : fileURLToPath(new URL(specifier, toUrl(base)));
    for (let folder = path.resolve(file); folder !== path.dirname(folder); folder = path.dirname(folder)) {
      if (places.archivePath(folder) !== undefined) candidates.push(folder);
    }
  } else if (toUrl(base).protocol === 'file:') {
    const from = places.fixedName(path.dirname(fileURLToPath(toUrl(base))));
    candidates.push(...lookupFoldersOf(from).map((modules) => path.join(modules, packageNameOf(specifier))));
  }
  const entry = candidates.map((folder) => places.find(path.join(folder, 'package.json'))).find(Boolean);
  return entry && places.fileOf(entry.path);
}
