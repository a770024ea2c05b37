// The archive is a plain tar. All numbers are little-endian; f64 holds whole numbers that may not fit in 32 bits.
//
//   "baked-pack.header"        the first member, so its content lies at HEADER_OFFSET
//   "objects/SHA256[.gz|.br]"  one member for each distinct content
//   "index"                    the names
//   "checksums"                one for each block of the tar before it: see checksums.ts
//
// The index is used where it lies, with no parsing:
//
//   u32 record count, u32 slot count
//   records   RECORD_SIZE bytes each; record 0 is the root, and a folder's children are adjacent and sorted by name
//   slots     a hash table with linear probing: u32 record number, or 0 for empty; the count is a power of two
//   heap      UTF-8 text and block tables, which records point to by their offset in the index
//
// A gzip member is one valid gzip stream, made of blocks that were deflated on their own, BLOCK_SIZE bytes of content
// each. So cores can share a file's compression, and a range can be read without inflating what lies before it.

export const FORMAT_VERSION = 1;
export const MAGIC = 'BAKEDPAK';
export const HEADER_NAME = 'baked-pack.header';
export const TAR_BLOCK = 512;
export const HEADER_OFFSET = TAR_BLOCK;
export const HEADER_SIZE = 88;
export const DIGEST_SIZE = 32;

/** Gives a part of the archive: a view of the executable's memory, or bytes read from a file. */
export type ReadBytes = (offset: number, length: number) => Buffer;

/** Offsets in the header. The magic and the version keep their places in every later format. */
export const HEADER = {
  magic: 0,
  version: 8, // u32
  checksumBlock: 12, // u32: the block of the tar at which the checksums start; 0 if there are none
  archiveSize: 16, // f64
  indexOffset: 24, // f64
  indexSize: 32, // f64
  loaderOffset: 40, // f64: where the boot script finds system/loader.js without reading the index
  loaderSize: 48, // f64
  indexDigest: 56, // SHA-256
} as const;

export const INDEX = { recordCount: 0, slotCount: 4, records: 8 } as const;
export const SLOT_SIZE = 4;
export const RECORD_SIZE = 96;

/** Offsets in a record. */
export const RECORD = {
  offset: 0, // f64: of the stored bytes, in the archive
  storedSize: 8, // f64
  size: 16, // f64
  brotliOffset: 24, // f64
  brotliSize: 32, // u32; 0 if there is no Brotli form
  pathOffset: 36, // u32
  pathSize: 40, // u32
  textOffset: 44, // u32: a file's MIME type, or a link's target
  textSize: 48, // u32
  listStart: 52, // u32: a folder's first child, or a gzipped file's table of u32 block offsets in its stored bytes
  listLength: 56, // u32
  kind: 60, // u8: a position in KINDS
  flags: 61, // u8
  digest: 64, // SHA-256 of the content
} as const;

export const KINDS = ['file', 'folder', 'link'] as const;
export const FLAG = { gzipped: 1, isPublic: 2, executable: 4, needsDisk: 8 } as const;

export const BLOCK_SIZE = 256 * 1024;
export const GZIP_TRAILER_SIZE = 8;

const NOT_ASCII = /[\u0080-\uffff]/;
const FNV_BASIS = 0x811c9dc5;
const FNV_PRIME = 0x01000193;

/** Paths are stored as they were written, and compared in this form. */
export const comparable = (path: string): string => (NOT_ASCII.test(path) ? path.normalize('NFC') : path);

/** FNV-1a over the UTF-16 code units of a comparable path. */
export function hashPath(path: string): number {
  let hash = FNV_BASIS;
  for (let at = 0; at < path.length; at++) hash = Math.imul(hash ^ path.charCodeAt(at), FNV_PRIME);
  return hash >>> 0;
}
