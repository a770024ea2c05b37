import { createHash } from 'node:crypto';
import zlib from 'node:zlib';
import { memorySource } from 'baked-pack/runtime';

export const GZIP = { 'accept-encoding': 'gzip' };
export const PAGE = { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' };

/** Bytes that don't compress. */
export const noise = (length) => createHash('shake256', { outputLength: length }).update('noise').digest();

/** Text that compresses, and differs at each position. */
export const prose = (length) =>
  Buffer.from(Array.from({ length: length / 8 + 1 }, (_, line) => `line ${line}\n`).join('')).subarray(0, length);

/**
 * Holds files as an executable does: as gzip alone where that is smaller. `reads` counts the calls that read
 * content, and `streams` has those that were opened. `change(entry)` gives properties to replace.
 */
export function watchedSource(files, { brotli = false, change = () => ({}) } = {}) {
  const memory = memorySource(files);
  const entries = new Map();
  const source = {
    fixed: true,
    reads: 0,
    streams: [],
    find: (path) => entries.get(path),
    isFolder: (path) => memory.isFolder(path),
    readFolder: (path) => memory.readFolder(path),
  };
  for (const path of Object.keys(files)) {
    const plain = memory.find(path);
    const identity = plain.stored('identity');
    const gzip = zlib.gzipSync(identity, { level: 1 });
    const br = brotli ? zlib.brotliCompressSync(identity) : undefined;
    const held = gzip.length < identity.length ? { gzip, br } : { identity };
    const entry = {
      ...plain,
      stored: (encoding) => held[encoding],
      read(target, position) {
        source.reads++;
        return plain.read(target, position);
      },
      stream(start, end) {
        source.reads++;
        source.streams.push(plain.stream(start, end));
        return source.streams.at(-1);
      },
    };
    entries.set(path, { ...entry, ...change(entry) });
  }
  return source;
}
