// What another program may need beside a baked file that it is given.
import path from 'node:path';
import { descendants, FILES } from '../archive/baked-tree';
import type { Archive, ArchiveEntry } from '../archive/types';

const { dirname } = path.posix;

function dependenciesOf(archive: Archive, top: string): string[] {
  try {
    const json = JSON.parse(String(archive.find(`${top}/package.json`)?.content()));
    return Object.keys({ ...json.dependencies, ...json.optionalDependencies, ...json.peerDependencies });
  } catch {
    return [];
  }
}

function findPackage(archive: Archive, name: string, from: string): ArchiveEntry | undefined {
  return (
    archive.find(`${from}/node_modules/${name}`) ??
    (from === FILES ? undefined : findPackage(archive, name, dirname(from)))
  );
}

/** A file's whole package, less assets. A real Node that is given code or a folder needs the dependencies too. */
export function surroundingsOf(archive: Archive, entry: ArchiveEntry): { key: string; list(): ArchiveEntry[] } {
  let top = entry.kind === 'folder' ? entry.path : dirname(entry.path);
  while (top !== FILES && !archive.find(`${top}/package.json`)) top = dirname(top);
  const mayBeCode = entry.kind === 'folder' || /^(\.[cm]?[jt]s)?$/.test(path.extname(entry.name));

  function list(): ArchiveEntry[] {
    const entries = new Map<string, ArchiveEntry>();
    const tops = new Set([top]);
    for (const folder of tops) {
      for (const file of descendants(archive.find(folder) as ArchiveEntry)) {
        if (!file.isPublic && !file.path.includes('/node_modules/', folder.length)) entries.set(file.path, file);
      }
      for (const name of mayBeCode ? dependenciesOf(archive, folder) : []) {
        const found = findPackage(archive, name, folder);
        if (found?.kind === 'link') entries.set(found.path, found);
        if (found) tops.add(found.kind === 'link' ? found.target : found.path);
      }
    }
    return [...entries.values()];
  }
  return { key: `${mayBeCode} ${top}`, list };
}
