// Compresses contents into the build cache. Blocks go to zlib's threads as they are read, and come back in order.
import os from 'node:os';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { BLOCK_SIZE, GZIP_TRAILER_SIZE } from '../../runtime/archive/format';
import type { BuildCache, Extent } from '../disk/cache/build-cache';
import { partsOf, readPart, readWhole } from '../disk/disk-file';
import { allowInterrupt } from '../disk/on-interrupt';
import { crc32 } from './crc32';
import type { Content } from './item';

/** No name, no date and an unknown system, so that equal contents give equal bytes. */
const GZIP_HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);
/** Below this, handing a block to a thread costs more than compressing it. */
const THREAD_THRESHOLD = 4096;
const SAMPLES = 8;
const SAMPLE_SIZE = 16 * 1024;
const DEFLATE_OVERHEAD = 1024;
const BEST_BROTLI_LIMIT = 2 * 2 ** 20;
const QUICK_BROTLI_QUALITY = 9;

const deflateRaw = promisify(zlib.deflateRaw);
const brotliCompress = promisify(zlib.brotliCompress);

const contentOf = (content: Content): Buffer => ('read' in content ? content.read() : readWhole(content));

/** A gain of under 2% doesn't pay for inflating. */
const shrinks = (from: number, to: number): boolean => to < from * 0.98;

/** Spares large media the compression of every byte. */
function seemsCompressible(content: Content): boolean {
  if ('read' in content || content.size <= BLOCK_SIZE) return true;
  const step = Math.floor((content.size - SAMPLE_SIZE) / (SAMPLES - 1));
  const samples = Array.from({ length: SAMPLES }, (_, sample) => readPart(content.file, sample * step, SAMPLE_SIZE));
  const size = samples.reduce((sum, sample) => sum + zlib.deflateRawSync(sample, { level: 1 }).length, 0);
  return shrinks(SAMPLES * SAMPLE_SIZE, size);
}

function* blocksOf(content: Content): Generator<Buffer> {
  if (!('read' in content)) return yield* partsOf(content, BLOCK_SIZE);
  const bytes = content.read();
  for (let start = 0; start < bytes.length; start += BLOCK_SIZE) yield bytes.subarray(start, start + BLOCK_SIZE);
}

function trailer(crc: number, size: number): Buffer {
  const bytes = Buffer.alloc(GZIP_TRAILER_SIZE);
  bytes.writeUInt32LE(crc, 0);
  bytes.writeUInt32LE(size % 2 ** 32, GZIP_TRAILER_SIZE / 2);
  return bytes;
}

type Advance = (bytes: number) => void;

/** Puts each result in the cache under its key: the stored bytes as its extent, and for gzip the blocks' offsets as its value. */
export class Compressor {
  readonly #queue: [Promise<Buffer> | Buffer, (result: Buffer) => void][] = [];
  readonly #window = Math.max(32, os.availableParallelism() * 4);

  constructor(private readonly cache: BuildCache) {}

  async #drainTo(length: number): Promise<void> {
    while (this.#queue.length > length) {
      const [result, consume] = this.#queue.shift() as [Promise<Buffer>, (result: Buffer) => void];
      consume(await result);
    }
    await allowInterrupt();
  }

  #enqueue(result: Promise<Buffer> | Buffer, consume: (result: Buffer) => void): Promise<void> {
    this.#queue.push([result, consume]);
    return this.#drainTo(this.#window);
  }

  finish(): Promise<void> {
    return this.#drainTo(0);
  }

  async store(content: Content, level: number, key: string, advance: Advance): Promise<void> {
    const { cache } = this;
    if (level > 0 && seemsCompressible(content)) return this.#gzip(content, level, key, advance);
    advance(content.size);
    // Small files are copied, since reading one pack is quicker than opening each of them again.
    if ('read' in content || content.size > BLOCK_SIZE) cache.set(key, undefined);
    else await this.#enqueue(contentOf(content), (bytes) => cache.set(key, undefined, [cache.append(bytes)]));
  }

  async #gzip(content: Content, level: number, key: string, advance: Advance): Promise<void> {
    const { cache } = this;
    const blocks: number[] = [];
    let head: Extent;
    let crc = 0;
    let read = 0;
    for (const block of blocksOf(content)) {
      const isFirst = read === 0;
      read += block.length;
      crc = crc32(block, crc);
      const isLast = read === content.size;
      const finishFlush = isLast ? zlib.constants.Z_FINISH : zlib.constants.Z_SYNC_FLUSH;
      const options = { level, finishFlush, chunkSize: block.length + DEFLATE_OVERHEAD };
      const result = block.length < THREAD_THRESHOLD ? zlib.deflateRawSync(block, options) : deflateRaw(block, options);
      advance(block.length);
      await this.#enqueue(result, (deflated) => {
        if (isFirst && isLast && !shrinks(block.length, GZIP_HEADER.length + deflated.length + GZIP_TRAILER_SIZE)) {
          cache.set(key, undefined, [cache.append(block)]);
          return;
        }
        if (isFirst) head = cache.append(GZIP_HEADER);
        blocks.push(cache.append(deflated)[1] - head[1]);
        if (!isLast) return;
        const [pack, offset, length] = cache.append(trailer(crc, content.size));
        const size = offset + length - head[1];
        if (shrinks(content.size, size)) cache.set(key, blocks, [[pack, head[1], size]]);
        else cache.set(key, undefined);
      });
    }
  }

  async brotli(content: Content, key: string, advance: Advance): Promise<void> {
    const { BROTLI_PARAM_QUALITY, BROTLI_PARAM_SIZE_HINT, BROTLI_MAX_QUALITY } = zlib.constants;
    const isLarge = content.size > BEST_BROTLI_LIMIT;
    const params = {
      [BROTLI_PARAM_QUALITY]: isLarge ? QUICK_BROTLI_QUALITY : BROTLI_MAX_QUALITY,
      [BROTLI_PARAM_SIZE_HINT]: content.size,
    };
    await this.#enqueue(brotliCompress(contentOf(content), { params }), (bytes) => {
      advance(content.size);
      this.cache.set(key, undefined, [this.cache.append(bytes)]);
    });
    // Large files are held whole, so few of them may wait at once.
    if (isLarge) await this.#drainTo(os.availableParallelism());
  }
}

/** Whether a gzip member starts and ends as one with this content does. */
export function hasIntactGzipFrame(
  partOf: (start: number, end: number) => Buffer,
  storedSize: number,
  crc: number,
  size: number,
): boolean {
  return (
    partOf(0, GZIP_HEADER.length).equals(GZIP_HEADER) &&
    partOf(storedSize - GZIP_TRAILER_SIZE, storedSize).equals(trailer(crc, size))
  );
}
