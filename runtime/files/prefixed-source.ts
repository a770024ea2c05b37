import type { FileEntry, FileSource } from './file-source';

/** Moves a source below a prefix such as "/a/b". */
export function prefixedSource(prefix: string, source: FileSource): FileSource {
  if (prefix === '/') return source;
  const moved = new WeakMap<FileEntry, FileEntry>();

  function innerPath(path: string): string | undefined {
    if (path === prefix) return '/';
    return path.startsWith(`${prefix}/`) ? path.slice(prefix.length) : undefined;
  }

  /** For a folder above the prefix: the name in it that leads there. */
  function nextName(path: string): string | undefined {
    const folder = path === '/' ? path : `${path}/`;
    return prefix.startsWith(folder) ? prefix.slice(folder.length).split('/')[0] : undefined;
  }

  return {
    fixed: source.fixed,
    find(path) {
      const inner = innerPath(path);
      const entry = inner === undefined ? undefined : source.find(inner);
      if (entry && !moved.has(entry)) moved.set(entry, Object.create(entry, { path: { value: path } }));
      return entry && moved.get(entry);
    },
    isFolder(path) {
      const inner = innerPath(path);
      return inner === undefined ? nextName(path) !== undefined : source.isFolder(inner);
    },
    readFolder(path) {
      const inner = innerPath(path);
      if (inner !== undefined) return source.readFolder(inner);
      const name = nextName(path);
      return name === undefined ? undefined : [{ name, type: 'folder' }];
    },
  };
}
