import type { Readable } from 'node:stream';

export type EntryKind = 'file' | 'folder' | 'link';

/**
 * One name in the archive's index. The tree has these top folders:
 *   public/  the assets, by URL path
 *   files/   what `fs` and the module loader see below the baked root
 *   code/    compiled modules, and system/, the loader's own parts
 * What is read is checked first, and damage throws an error with the code ERR_BAKED_PACK_DAMAGED.
 */
export interface ArchiveEntry {
  /** Separated by slashes, with none in front: "public/logo.svg". */
  readonly path: string;
  readonly name: string;
  readonly kind: EntryKind;
  /** Its position in the index, which serves as an inode number. */
  readonly id: number;
  readonly size: number;
  /** The size of the bytes in the archive, which are gzip if `gzipped` is true. */
  readonly storedSize: number;
  readonly gzipped: boolean;
  /** SHA-256 of the content, in hex. */
  readonly digest: string;
  readonly mimeType: string;
  /** 0o644, or 0o755 for folders and programs. */
  readonly mode: number;
  /** True for an asset, under public/ and at its place under files/. */
  readonly isPublic: boolean;
  /** True if the file must exist on a real disk when it is used. */
  readonly needsDisk: boolean;
  /** For a file of the data folder that stands in for an entry: its real path. */
  readonly diskFile?: string;
  /** For a link: the `path` of its target, which is no link itself. */
  readonly target: string;
  /** For a folder: its entries, sorted by name. */
  children(): ArchiveEntry[];
  /** The executable's read-only memory, where a write kills the process. */
  stored(): Buffer;
  /** The same, for a receiver that checks gzip's own CRC. */
  storedUnchecked(): Buffer;
  /** True if all the stored bytes have been read before, so that `stored()` costs nothing. */
  isChecked(): boolean;
  /** The Brotli form, if it was baked; read-only memory too. */
  brotli(): Buffer | undefined;
  /** A fresh copy of the whole content. */
  content(): Buffer;
  /** Copies content from `position` on into `target`, and returns the number of bytes; 0 at the end. */
  read(target: Uint8Array, position: number): number;
  /** Streams copies of the content from `start` up to, but not including, `end`, and inflates only as it is read. */
  stream(start?: number, end?: number): Readable;
}

export interface Archive {
  /** In constant time. Follows no links, and treats names that are equal in NFC as one. */
  find(path: string): ArchiveEntry | undefined;
}
