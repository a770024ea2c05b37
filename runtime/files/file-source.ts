import type { Readable } from 'node:stream';

export type ContentEncoding = 'gzip' | 'br';

/** One file of a source. It holds no position and nothing that needs closing. */
export interface FileEntry {
  /** Starts with a slash; in Unicode NFC. */
  readonly path: string;
  /** Of the content, in bytes. */
  readonly size: number;
  /** Without parameters, such as "text/html". */
  readonly mimeType: string;
  /** SHA-256 of the content, in hex. A file on disk is read to compute it. */
  readonly digest: string;
  /** Differs whenever the content does, costs no reading, and is safe inside an ETag. */
  readonly version: string;
  /** Only a file on disk has a true date. */
  readonly modified?: Date;
  /**
   * The bytes that are held in this encoding, without a copy, or undefined if the source doesn't hold them so.
   * They may be the executable's read-only memory, where a write kills the process.
   */
  stored(encoding: ContentEncoding | 'identity'): Buffer | undefined;
  /** @internal True while `stored('identity')` would first have to check a large file, which a stream does bit by bit. */
  isSlowToCheck?(): boolean;
  /** Copies content from `position` on into `target`, and returns the number of bytes; 0 at the end. */
  read(target: Uint8Array, position: number): number;
  /** Streams copies of the content from `start` up to, but not including, `end`. */
  stream(start?: number, end?: number): Readable;
}

export interface FolderItem {
  readonly name: string;
  readonly type: 'file' | 'folder';
}

/** A tree of public files. Paths start with a slash, are in NFC, and have no empty, "." or ".." segment. */
export interface FileSource {
  /** True if no file comes from a disk. The program can still put another file at a path, with `bakeFile`. */
  readonly fixed: boolean;
  /** Gives the same object while a file is unchanged, so what is worked out from it can be kept in a WeakMap. */
  find(path: string): FileEntry | undefined;
  isFolder(path: string): boolean;
  /** Sorted by name; undefined if there is no such folder. */
  readFolder(path: string): FolderItem[] | undefined;
}
