import type { FileEntry } from '../../files/file-source';
import { BoundedMap } from '../core/bounded-map';
import type { Body } from './answer';

/** Up to this size a file that is stored compressed is inflated in one go, and kept. */
const SMALL_FILE_BYTES = 256 * 1024;
const CACHE_BYTES = 16 * 1024 * 1024;
export const CHUNK_BYTES = 64 * 1024;

const inflated = new BoundedMap<Buffer>(CACHE_BYTES, (content) => content.length);

function changedWhileRead(entry: FileEntry): Error {
  return new Error(`The file "${entry.path}" changed its size while it was being sent.`);
}

function readWhole(entry: FileEntry): Buffer {
  // Not from Node's pool, where a small buffer in the cache would keep a whole slab alive.
  const content = Buffer.allocUnsafeSlow(entry.size);
  for (let filled = 0; filled < content.length; ) {
    const count = entry.read(content.subarray(filled), filled);
    if (count === 0) throw changedWhileRead(entry);
    filled += count;
  }
  return content;
}

function isSmallAndCompressed(entry: FileEntry): boolean {
  return entry.size <= SMALL_FILE_BYTES && entry.stored('gzip') !== undefined;
}

function inflateAndKeep(entry: FileEntry): Buffer {
  return inflated.get(entry.digest) ?? inflated.set(entry.digest, readWhole(entry));
}

async function* streamExactly(
  entry: FileEntry,
  start: number,
  end: number,
  signal: AbortSignal,
): AsyncGenerator<Buffer> {
  const { addAbortSignal }: typeof import('node:stream') = require('node:stream');
  let missing = end - start;
  for await (const chunk of addAbortSignal(signal, entry.stream(start, end))) {
    missing -= chunk.length;
    if (missing < 0) break;
    yield chunk;
  }
  // Content-Length is promised by now, and a body of another length would run into the next answer.
  if (missing !== 0) throw changedWhileRead(entry);
}

/** The plain content where it lies, if it can be had at once. */
export function heldContent(entry: FileEntry): Buffer | undefined {
  return entry.isSlowToCheck?.() ? undefined : entry.stored('identity');
}

/** The plain content from `start` up to, but not including, `end`. Nothing is read until the body is. */
export function contentOf(entry: FileEntry, start = 0, end = entry.size): Body {
  const stored = heldContent(entry);
  if (stored) return stored.subarray(start, end);
  if (!isSmallAndCompressed(entry)) return (signal) => streamExactly(entry, start, end, signal);
  const cached = inflated.get(entry.digest);
  return cached?.subarray(start, end) ?? ((signal) => copiesOf(inflateAndKeep(entry).subarray(start, end), signal));
}

export function* slicesOf(content: Buffer, length: number): Generator<Buffer> {
  for (let start = 0; start < content.length; start += length) yield content.subarray(start, start + length);
}

/** A body in small pieces that their receiver may keep or change. */
export async function* copiesOf(body: Body, signal: AbortSignal): AsyncGenerator<Buffer, void> {
  if (typeof body === 'function') yield* body(signal);
  else for (const slice of slicesOf(body, CHUNK_BYTES)) yield Buffer.from(slice);
}
