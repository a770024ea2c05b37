import type { Archive, ArchiveEntry } from '../archive/types';
import type { FileEntry, FileSource } from './file-source';

/** The server keeps prepared headers for as long as an entry is remembered. */
const MOST_REMEMBERED = 4000;

const PUBLIC = 'public';
const VERSION_LENGTH = 32;
/** Checking more at once would hold up a server's other requests. */
const QUICKLY_CHECKED = 16 * 1024 * 1024;

function toFileEntry(entry: ArchiveEntry): FileEntry {
  const { size, mimeType, digest } = entry;
  const isLarge = entry.storedSize > QUICKLY_CHECKED;
  return {
    path: entry.path.slice(PUBLIC.length).normalize('NFC'),
    size,
    mimeType,
    digest,
    version: digest.slice(0, VERSION_LENGTH),
    stored(encoding) {
      if (encoding === 'br') return entry.brotli();
      if (entry.gzipped !== (encoding === 'gzip')) return undefined;
      return entry.gzipped && isLarge ? entry.storedUnchecked() : entry.stored();
    },
    isSlowToCheck: () => isLarge && !entry.isChecked(),
    read: (target, position) => entry.read(target, position),
    stream: (start, end) => entry.stream(start, end),
  };
}

/** The public files of an archive. */
export function archiveSource(archive: Archive): FileSource {
  const known = new Map<string, FileEntry>();
  const lookUp = (path: string): ArchiveEntry | undefined =>
    path.startsWith('/') ? archive.find(path === '/' ? PUBLIC : PUBLIC + path) : undefined;

  function findFirstTime(path: string): FileEntry | undefined {
    const entry = lookUp(path);
    if (entry?.kind !== 'file') return undefined;
    const file = toFileEntry(entry);
    if (known.size >= MOST_REMEMBERED) known.clear();
    if (!known.has(file.path)) known.set(file.path, file);
    return known.get(file.path);
  }

  const isFolder = (path: string): boolean => path === '/' || lookUp(path)?.kind === 'folder';

  return {
    fixed: true,
    find: (path) => known.get(path) ?? findFirstTime(path),
    isFolder,
    readFolder(path) {
      if (!isFolder(path)) return undefined;
      const children = lookUp(path)?.children() ?? [];
      return children.map(({ name, kind }) => ({ name, type: kind === 'folder' ? 'folder' : 'file' }));
    },
  };
}
