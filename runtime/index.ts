export { type AssetStats, type Assets, assets, bakeFile } from './files/assets';
export { BakedFile, type WriteToOptions } from './files/baked-file';
export { bakedSource } from './files/baked-source';
export { type DiskSourceOptions, diskSource } from './files/disk-source';
export { NoSuchFileError, ReadOnlyError } from './files/errors';
export type { FileEntry, FileSource, FolderItem } from './files/file-source';
export { memorySource } from './files/memory-source';
export { overlaySource } from './files/overlay-source';
