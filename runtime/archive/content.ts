// Turns stored bytes into content, one block at a time. What leaves this file is always a copy.
import type { Readable } from 'node:stream';
import type { ZlibOptions } from 'node:zlib';
import { BLOCK_SIZE } from './format';

export interface BlockSource {
  readonly size: number;
  readonly gzipped: boolean;
  readonly digest: string;
  storedPart(start: number, end: number): Buffer;
  /** Raw deflate data. */
  storedBlock(block: number): Buffer;
}

const PLAIN_CHUNK_SIZE = 64 * 1024;
const RECENT_BLOCKS = 8;

let loadedZlib: typeof import('node:zlib') | undefined;
const zlib = (): typeof import('node:zlib') => (loadedZlib ??= require('node:zlib'));

const blockLength = (source: BlockSource, block: number): number =>
  Math.min(BLOCK_SIZE, source.size - block * BLOCK_SIZE);

function inflateOptions(source: BlockSource, block: number): ZlibOptions {
  const { Z_SYNC_FLUSH, Z_MIN_CHUNK } = zlib().constants;
  const length = blockLength(source, block);
  return { finishFlush: Z_SYNC_FLUSH, chunkSize: length + Z_MIN_CHUNK, maxOutputLength: length };
}

const cutShort = (): Error => new Error('A baked file is damaged: it is shorter than the index says.');

function inflate(source: BlockSource, block: number): Buffer {
  const bytes = zlib().inflateRawSync(source.storedBlock(block), inflateOptions(source, block));
  if (bytes.length < blockLength(source, block)) throw cutShort();
  return bytes;
}

/** Many small reads of a file inflate each block once. */
const recent = new Map<string, Buffer>();

function inflateAndKeep(source: BlockSource, block: number): Buffer {
  const key = `${source.digest}:${block}`;
  const bytes = recent.get(key) ?? inflate(source, block);
  recent.delete(key);
  recent.set(key, bytes);
  if (recent.size > RECENT_BLOCKS) recent.delete(recent.keys().next().value as string);
  return bytes;
}

export function readContent(source: BlockSource, target: Uint8Array, position: number): number {
  const end = Math.min(source.size, position + target.length);
  if (end <= position) return 0;
  if (!source.gzipped) {
    target.set(source.storedPart(position, end));
    return end - position;
  }
  for (let block = Math.floor(position / BLOCK_SIZE); block * BLOCK_SIZE < end; block++) {
    const first = block * BLOCK_SIZE;
    const whole = first >= position && first + blockLength(source, block) <= end;
    const bytes = whole ? inflate(source, block) : inflateAndKeep(source, block);
    target.set(bytes.subarray(Math.max(0, position - first), end - first), Math.max(0, first - position));
  }
  return end - position;
}

/** Holds no inflater between blocks, so a reader that stalls costs one block of memory. */
export function streamContent(source: BlockSource, start: number, end: number): Readable {
  const streams: typeof import('node:stream') = require('node:stream');
  let position = start;

  function emit(stream: Readable, chunk: Buffer): void {
    position += chunk.length;
    stream.push(chunk);
  }

  return new streams.Readable({
    read(): void {
      if (position >= end) {
        this.push(null);
      } else if (source.gzipped) {
        const block = Math.floor(position / BLOCK_SIZE);
        const first = block * BLOCK_SIZE;
        zlib().inflateRaw(source.storedBlock(block), inflateOptions(source, block), (error, bytes) => {
          if (error || bytes.length < blockLength(source, block)) this.destroy(error ?? cutShort());
          else emit(this, bytes.subarray(position - first, end - first));
        });
      } else {
        emit(this, Buffer.from(source.storedPart(position, Math.min(end, position + PLAIN_CHUNK_SIZE))));
      }
    },
  });
}
