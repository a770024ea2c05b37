import { resolve } from 'node:path';
import { byName, childPath } from './asset-path';
import type { DiskPlace } from './disk-walk';
import { excluder, isHidden, namesFrom } from './file-filter';
import type { FileEntry, FileSource, FolderItem } from './file-source';
import type { MimeOverrides } from './mime-type';

export interface DiskSourceOptions {
  /** Show names that start with a dot. ".well-known" is always shown. Default: false. */
  readonly dotfiles?: boolean;
  /** Globs of paths to hide, relative to the folder. */
  readonly exclude?: readonly string[];
  /** MIME types by extension: { ts: 'text/typescript' }. */
  readonly mime?: MimeOverrides;
}

const UNSAFE_NAME = /^\.{0,2}$|[\\\0]/;
const MOST_KNOWN_FILES = 10_000;

function normaliseOverrides(mime: MimeOverrides): MimeOverrides {
  return Object.fromEntries(Object.entries(mime).map(([key, type]) => [key.replace(/^\*?\./, '').toLowerCase(), type]));
}

/** The files of a folder, as they are at each moment. No path or link leads out of the folder. */
export function diskSource(folder: string, options: DiskSourceOptions = {}): FileSource {
  return filteredSource(folder, options, []);
}

/** The same, where the globs to exclude may also be written from the folders in `excludeFrom`. */
export function filteredSource(folder: string, options: DiskSourceOptions, excludeFrom: readonly string[]): FileSource {
  // These load node:fs, for which an executable has to set up its view of the baked files.
  const { diskEntry, diskVersion }: typeof import('./disk-entry') = require('./disk-entry');
  const { enter, enterExact, namesIn, rootPlace }: typeof import('./disk-walk') = require('./disk-walk');
  const root = resolve(folder);
  const mime = normaliseOverrides(options.mime ?? {});
  const isExcluded = excluder(options.exclude ?? [], excludeFrom.length > 0 ? namesFrom(excludeFrom, root) : []);
  const isShown = (name: string): boolean => !UNSAFE_NAME.test(name) && (options.dotfiles || !isHidden(name));
  const known = new Map<string, FileEntry>();

  function locate(path: string): DiskPlace | undefined {
    if (path === '/') return rootPlace(root);
    if (!path.startsWith('/')) return undefined;
    let place = rootPlace(root);
    for (const name of path.slice(1).split('/')) {
      if (!place || !isShown(name)) return undefined;
      place = enter(place, name);
    }
    return place && !isExcluded(path.slice(1)) ? place : undefined;
  }

  function find(path: string): FileEntry | undefined {
    const place = locate(path);
    if (!place?.stats.isFile()) return undefined;
    const previous = known.get(path);
    if (previous?.version === diskVersion(place.stats)) return previous;
    if (known.size >= MOST_KNOWN_FILES) known.clear();
    const entry = diskEntry(path, place.realPath, place.stats, mime);
    known.set(path, entry);
    return entry;
  }

  function readFolder(path: string): FolderItem[] | undefined {
    const place = locate(path);
    if (!place?.stats.isDirectory()) return undefined;
    const items = new Map<string, FolderItem>();
    for (const spelling of namesIn(place)) {
      const name = spelling.normalize('NFC');
      if (!isShown(name) || isExcluded(childPath(path, name).slice(1))) continue;
      const stats = enterExact(place, spelling)?.stats;
      if (stats?.isFile() || stats?.isDirectory()) items.set(name, { name, type: stats.isFile() ? 'file' : 'folder' });
    }
    return [...items.values()].sort(byName);
  }

  return { fixed: false, find, isFolder: (path) => locate(path)?.stats.isDirectory() ?? false, readFolder };
}
