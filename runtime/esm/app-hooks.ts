// `module.register()` runs its hooks on a thread that Node starts itself, and that can't see baked files.
import type { RegisterOptions } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { FILES } from '../archive/baked-tree';
import type { ArchiveEntry } from '../archive/types';
import type { Context } from '../modules/context';
import { descendants } from '../modules/places';
import { resolveImport } from './resolve-import';

/** The URL of baked hooks on the real disk, with all that they may import. Undefined if they aren't baked. */
export function unpackHooks(context: Context, specifier: unknown, parent: unknown): string | undefined {
  const given =
    typeof parent === 'object' && !(parent instanceof URL)
      ? (parent as RegisterOptions<unknown> | null)?.parentURL
      : parent;
  const from = String(given).startsWith('file:') ? fileURLToPath(String(given)) : process.execPath;
  const resolved = resolveImport(context, String(specifier), from);
  if (resolved.kind !== 'baked') return undefined;
  const files = descendants(context.archive.find(FILES) as ArchiveEntry).filter((entry) => !entry.isPublic);
  const inArchive = context.places.archivePath(resolved.file) as string;
  const file = path.join(context.system('disk.js').unpack(files), inArchive.slice(FILES.length));
  return pathToFileURL(file).href + new URL(resolved.url).search;
}
