import { createHash } from 'node:crypto';
import zlib from 'node:zlib';
import type { IndexedEntry } from '../../../runtime/archive/entry';
import { BLOCK_SIZE } from '../../../runtime/archive/format';
import type { ArchiveEntry } from '../../../runtime/archive/types';
import { hasIntactGzipFrame } from '../compress';
import { crc32 } from '../crc32';

const scratch = Buffer.allocUnsafe(BLOCK_SIZE);

/** Gives a file's content in parts, each valid until the next. */
export function* contentParts(entry: ArchiveEntry): Generator<Buffer> {
  for (let position = 0; position < entry.size; position += BLOCK_SIZE)
    yield scratch.subarray(0, entry.read(scratch, position));
}

/** Checks every form in which the file could be read or served. */
export function isIntact(entry: ArchiveEntry): boolean {
  try {
    const hash = createHash('sha256');
    let crc = 0;
    for (const part of contentParts(entry)) {
      hash.update(part);
      if (entry.gzipped) crc = crc32(part, crc);
    }
    const partOf = (start: number, end: number): Buffer => (entry as IndexedEntry).storedPart(start, end);
    if (entry.gzipped && !hasIntactGzipFrame(partOf, entry.storedSize, crc, entry.size)) return false;
    const brotli = entry.brotli();
    const fromBrotli =
      brotli && createHash('sha256').update(zlib.brotliDecompressSync(brotli, { maxOutputLength: entry.size }));
    return [hash, fromBrotli].every((form) => !form || form.digest('hex') === entry.digest);
  } catch {
    return false;
  }
}

export function damagedEntries(entries: readonly ArchiveEntry[]): ArchiveEntry[] {
  const verdicts = new Map<string, boolean>();
  return entries.filter((entry) => {
    if (entry.kind !== 'file') return false;
    if (!verdicts.has(entry.digest)) verdicts.set(entry.digest, isIntact(entry));
    return !verdicts.get(entry.digest);
  });
}
