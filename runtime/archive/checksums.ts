// Each block of the tar, up to the end of the index, has a u32 in the member "checksums". Members start on a block, so
// damage to one file leaves the others readable. A block is checked once, when it is first read.
//
// The sum is neither CRC-32 nor SHA-256, since loading node:zlib or node:crypto costs a small app more than all of its
// checking does. Each step is a bijection, so a change within one word always shows.
import { HEADER, HEADER_OFFSET, HEADER_SIZE, type ReadBytes, TAR_BLOCK } from './format';

export const CHECKSUM_SIZE = 4;
const WORDS_PER_BLOCK = TAR_BLOCK / CHECKSUM_SIZE;
/** So that checking a large file that lies on disk needs little memory. */
const BLOCKS_PER_READ = 2048;

/** `bytes` must start on a multiple of four in its buffer. */
export const wordsOf = (bytes: Uint8Array): Int32Array =>
  new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / CHECKSUM_SIZE);

/** Of the block at position `block` in `words`. It starts from `seed`, the block's number in the archive. */
export function checksum(words: Int32Array, block: number, seed: number): number {
  const { imul } = Math;
  let sum = seed;
  for (let at = block * WORDS_PER_BLOCK, end = at + WORDS_PER_BLOCK; at < end; at++) {
    sum = imul(sum ^ (sum >>> 15) ^ (words[at] as number), 0x2c1b3c6d);
  }
  return sum;
}

function damaged(path: string | undefined): Error {
  const what = path === undefined ? 'its index' : JSON.stringify(path);
  const message = `This executable is damaged: ${what} does not match its checksum. Download or copy it again.`;
  return Object.assign(new Error(message), { code: 'ERR_BAKED_PACK_DAMAGED' });
}

/** Passes everything in an archive that was written without checksums. */
export class Checksums {
  readonly #readBytes: ReadBytes;
  readonly #expected: Int32Array;
  readonly #passed: Uint8Array;

  constructor(readBytes: ReadBytes, header: DataView) {
    const tableBlock = header.getUint32(HEADER.checksumBlock, true);
    // The block before the table is the table's own header in the tar.
    const count = Math.max(0, tableBlock - 1);
    this.#readBytes = readBytes;
    this.#expected = wordsOf(readBytes(tableBlock * TAR_BLOCK, count * CHECKSUM_SIZE));
    this.#passed = new Uint8Array(count);
    this.check(HEADER_OFFSET, HEADER_SIZE);
  }

  /** Throws if these bytes of the archive are damaged. Without `path`, they are part of the index. */
  check(offset: number, length: number, path?: string): void {
    const passed = this.#passed;
    const end = Math.ceil((offset + length) / TAR_BLOCK);
    for (let block = Math.floor(offset / TAR_BLOCK); block < end; block++) {
      if (passed[block] === 0) this.#checkRun(block, Math.min(end - block, BLOCKS_PER_READ), path);
    }
  }

  hasPassed(offset: number, length: number): boolean {
    return !this.#passed.subarray(Math.floor(offset / TAR_BLOCK), Math.ceil((offset + length) / TAR_BLOCK)).includes(0);
  }

  #checkRun(first: number, count: number, path: string | undefined): void {
    const words = wordsOf(this.#readBytes(first * TAR_BLOCK, count * TAR_BLOCK));
    for (let block = 0; block < count; block++) {
      if (checksum(words, block, first + block) !== this.#expected[first + block]) throw damaged(path);
    }
    this.#passed.fill(1, first, first + count);
  }
}
