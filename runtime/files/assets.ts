import { childPath, toAssetPath } from './asset-path';
import { BakedFile } from './baked-file';
import { bakedSource, setUpHint } from './baked-source';
import { NoSuchFileError } from './errors';
import type { FileEntry, FileSource, FolderItem } from './file-source';
import { type FileContent, MemorySource } from './memory-source';
import { overlaySource } from './overlay-source';

export type AssetStats =
  | { type: 'file'; path: string; size: number; compressedSize: number; mimeType: string; digest: string }
  | { type: 'folder'; path: string };

/** The public files. The slash at the start of a path is optional. */
export interface Assets {
  /** The source behind these methods, which includes the files from `bakeFile`. */
  readonly source: FileSource;
  /** A fresh file with its own position. Throws NoSuchFileError. */
  get(path: string): BakedFile;
  /** Passes the file to `use`, and closes it when that has returned or thrown, or its promise has settled. */
  get<Result>(path: string, use: (file: BakedFile) => Result): Result;
  find(path: string): BakedFile | undefined;
  /** True for a file, not for a folder. */
  has(path: string): boolean;
  /** The paths of all files below a folder, sorted. */
  list(folder?: string): string[];
  /** What is directly in a folder, sorted by name. Throws NoSuchFileError. */
  readFolder(folder?: string): FolderItem[];
  /** Throws NoSuchFileError. */
  stat(path: string): AssetStats;
}

const added = new MemorySource();
let combined: FileSource | undefined;

function source(): FileSource {
  combined ??= overlaySource(added, bakedSource());
  return combined;
}

function findEntry(path: string): FileEntry | undefined {
  const assetPath = toAssetPath(path);
  return assetPath === undefined || path.endsWith('/') ? undefined : source().find(assetPath);
}

function find(path: string): BakedFile | undefined {
  const entry = findEntry(path);
  return entry && new BakedFile(entry);
}

function findFolder(path: string): string | undefined {
  const assetPath = toAssetPath(path);
  return assetPath !== undefined && source().isFolder(assetPath) ? assetPath : undefined;
}

function missing(path: string): never {
  const folderHint = findFolder(path) && 'It is a folder: assets.readFolder() lists it.';
  throw new NoSuchFileError(path, folderHint ?? setUpHint());
}

function closeAfter<Result>(file: BakedFile, use: (file: BakedFile) => Result): Result | Promise<unknown> {
  let isPending = false;
  try {
    const result = use(file);
    isPending = typeof (result as PromiseLike<unknown> | undefined)?.then === 'function';
    return isPending ? Promise.resolve(result).finally(() => file.close()) : result;
  } finally {
    if (!isPending) file.close();
  }
}

function get(path: string): BakedFile;
function get<Result>(path: string, use: (file: BakedFile) => Result): Result;
function get(path: string, use?: (file: BakedFile) => unknown): unknown {
  const file = find(path) ?? missing(path);
  return use ? closeAfter(file, use) : file;
}

function filesBelow(folder: string): string[] {
  return (source().readFolder(folder) ?? []).flatMap(({ name, type }) =>
    type === 'file' ? childPath(folder, name) : filesBelow(childPath(folder, name)),
  );
}

export const assets: Assets = {
  get source() {
    return source();
  },
  get,
  find,
  has: (path) => findEntry(path) !== undefined,
  list(folder = '/') {
    const path = findFolder(folder);
    return path === undefined ? [] : filesBelow(path).sort();
  },
  readFolder: (folder = '/') => source().readFolder(findFolder(folder) ?? missing(folder)) ?? [],
  stat(path) {
    const file = find(path);
    if (!file) return { type: 'folder', path: findFolder(path) ?? missing(path) };
    const { size, compressedSize, mimeType, digest } = file;
    return { type: 'file', path: file.path, size, compressedSize, mimeType, digest };
  },
};

/** Adds a public file that lives in this process's memory. It hides any other file at that path. */
export function bakeFile(path: string, content: FileContent): void {
  added.add(path, content);
}
