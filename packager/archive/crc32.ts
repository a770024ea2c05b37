import zlib from 'node:zlib';

const POLYNOMIAL = 0xedb88320;
let table: Int32Array | undefined;

function tableEntry(byte: number): number {
  let value = byte;
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? POLYNOMIAL ^ (value >>> 1) : value >>> 1;
  return value;
}

export function crc32InScript(bytes: Uint8Array, earlier: number): number {
  table ??= Int32Array.from({ length: 256 }, (_, byte) => tableEntry(byte));
  let crc = ~earlier;
  for (let at = 0; at < bytes.length; at++) crc = (table[(crc ^ (bytes[at] as number)) & 0xff] as number) ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** Node has its own from 20.15. */
export const crc32: (bytes: Uint8Array, earlier: number) => number = zlib.crc32 ?? crc32InScript;
