import { byName } from './asset-path';
import type { FileSource, FolderItem } from './file-source';

/** Lays sources over each other. The first that has a name decides what it is, and folders are merged. */
export function overlaySource(...sources: FileSource[]): FileSource {
  function isFolder(path: string): boolean {
    const index = sources.findIndex((source) => source.isFolder(path));
    return index >= 0 && !sources.slice(0, index).some((source) => source.find(path));
  }

  return {
    fixed: sources.every((source) => source.fixed),
    find(path) {
      for (const source of sources) {
        const entry = source.find(path);
        if (entry || source.isFolder(path)) return entry;
      }
      return undefined;
    },
    isFolder,
    readFolder(path) {
      if (!isFolder(path)) return undefined;
      const items = new Map<string, FolderItem>();
      for (const item of sources.toReversed().flatMap((source) => source.readFolder(path) ?? [])) {
        items.set(item.name, item);
      }
      return [...items.values()].sort(byName);
    },
  };
}
