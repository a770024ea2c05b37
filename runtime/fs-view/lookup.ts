import { findFollowingLinks } from '../archive/baked-tree';
import type { Archive, ArchiveEntry } from '../archive/types';

export interface Lookup {
  /** What the path names when a link at its end is followed. */
  readonly entry?: ArchiveEntry;
  /** The same, or the link at its end. */
  readonly unfollowed?: ArchiveEntry;
  /** Why there is no entry. */
  readonly failure?: 'ENOENT' | 'ENOTDIR';
}

export const NOT_A_FOLDER: Lookup = { failure: 'ENOTDIR' };
export const ABSENT: Lookup = { failure: 'ENOENT' };

function found(archive: Archive, unfollowed: ArchiveEntry): Lookup {
  const entry = unfollowed.kind === 'link' ? archive.find(unfollowed.target) : unfollowed;
  return entry ? { entry, unfollowed } : { ...ABSENT, unfollowed };
}

function inAnyCase(folder: ArchiveEntry, name: string): ArchiveEntry | undefined {
  const wanted = name.normalize('NFC').toLowerCase();
  return folder.children().find((child) => child.name.normalize('NFC').toLowerCase() === wanted);
}

/** Finds a path of the archive as a kernel would: through links, and telling why it fails. */
export function lookUp(archive: Archive, path: string, ignoresCase: boolean): Lookup {
  const direct = archive.find(path);
  if (direct) return found(archive, direct);
  const [top = '', ...names] = path.split('/');
  let current: Lookup = { entry: archive.find(top) };
  for (const name of names) {
    const folder = current.entry;
    if (folder?.kind !== 'folder') return folder ? NOT_A_FOLDER : ABSENT;
    const child = archive.find(`${folder.path}/${name}`) ?? (ignoresCase ? inAnyCase(folder, name) : undefined);
    current = child ? found(archive, child) : ABSENT;
  }
  return current.unfollowed ? current : ABSENT;
}

/** For a path with no entry: what it is once the links among its folders are followed. */
export function canonicalPath(archive: Archive, path: string): string {
  for (let end = path.lastIndexOf('/'); end > 0; end = path.lastIndexOf('/', end - 1)) {
    const folder = findFollowingLinks(archive, path.slice(0, end));
    if (folder) return folder.path + path.slice(end);
  }
  return path;
}
