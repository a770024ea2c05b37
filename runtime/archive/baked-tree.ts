import type { Archive, ArchiveEntry } from './types';

/** The real path under which the archive's files/ folder appears. It is constant, so no folder name can upset an app. */
export const bakedRoot = (platform: NodeJS.Platform): string => (platform === 'win32' ? 'C:\\__baked__' : '/__baked__');

export const FILES = 'files';

/** Finds an entry by its path in the archive, and follows the links on the way and at the end. */
export function findFollowingLinks(archive: Archive, path: string): ArchiveEntry | undefined {
  const direct = archive.find(path);
  if (direct) return direct.kind === 'link' ? archive.find(direct.target) : direct;
  const slash = path.lastIndexOf('/');
  if (slash < 0) return undefined;
  const parentPath = path.slice(0, slash);
  const parent = findFollowingLinks(archive, parentPath);
  if (!parent || parent.path === parentPath) return undefined;
  const entry = archive.find(parent.path + path.slice(slash));
  return entry?.kind === 'link' ? archive.find(entry.target) : entry;
}

/** The files and links below a folder. */
export function descendants(folder: ArchiveEntry, withFolders = false, found: ArchiveEntry[] = []): ArchiveEntry[] {
  for (const child of folder.children()) {
    if (child.kind !== 'folder' || withFolders) found.push(child);
    if (child.kind === 'folder') descendants(child, withFolders, found);
  }
  return found;
}
