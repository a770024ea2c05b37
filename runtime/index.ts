export type { FileEntry, FileSource, FolderItem } from './files/file-source';
