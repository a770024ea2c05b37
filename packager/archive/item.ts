import type { DiskFile, MadeFile } from '../disk/disk-file';

export type Content = DiskFile | MadeFile;

/** One name for the archive: a file, a link, or with neither `content` nor `target` a folder. */
export interface Item {
  readonly path: string;
  readonly content?: Content;
  readonly target?: string;
  /** Stored as it is, because it is read at every start or is compressed already. */
  readonly plain?: boolean;
  readonly mimeType?: string;
  readonly executable?: boolean;
  readonly isPublic?: boolean;
  readonly needsDisk?: boolean;
}
