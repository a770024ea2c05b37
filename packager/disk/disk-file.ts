import fs from 'node:fs';
import { BuildError } from '../messages/errors';
import { shownPath } from '../messages/shown-path';
import { fingerprint } from './cache/fingerprint';

/** A file as it was when the build first saw it. */
export interface DiskFile {
  readonly file: string;
  readonly size: number;
  readonly executable: boolean;
  readonly fingerprint: string;
  /** False if it changed so recently that another write could leave its fingerprint as it is. */
  readonly settled: boolean;
}

const ANY_EXECUTE_BIT = 0o111;
const CLOCK_TICK_MS = 50;
/** FAT, HFS+ and some network file systems count in whole seconds, or twos of them. */
const COARSE_CLOCK_TICK_MS = 2100;

export function diskFile(file: string, stats: fs.Stats = fs.statSync(file)): DiskFile {
  const tick = stats.mtimeMs % 1000 === 0 && stats.ctimeMs % 10 === 0 ? COARSE_CLOCK_TICK_MS : CLOCK_TICK_MS;
  return {
    file,
    size: stats.size,
    executable: (stats.mode & ANY_EXECUTE_BIT) !== 0,
    fingerprint: fingerprint(stats),
    settled: Date.now() - Math.max(stats.ctimeMs, stats.mtimeMs) > tick,
  };
}

/** Reads up to `length` bytes, and fewer only at the end of the file. */
export function readInto(fd: number, target: Buffer, position: number): Buffer {
  let filled = 0;
  for (let count = -1; count !== 0 && filled < target.length; filled += count) {
    count = fs.readSync(fd, target, filled, target.length - filled, position + filled);
  }
  return target.subarray(0, filled);
}

export function writeAll(fd: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length; ) done += fs.writeSync(fd, bytes, done, bytes.length - done, position + done);
}

export function readPart(file: string, position: number, length: number): Buffer {
  const fd = fs.openSync(file, 'r');
  try {
    return readInto(fd, Buffer.allocUnsafe(length), position);
  } finally {
    fs.closeSync(fd);
  }
}

/**
 * Gives the file in parts, and fails if it is no longer the one that was seen: its digest would be wrong.
 * With `scratch`, each part is valid only until the next is asked for.
 */
export function* partsOf(source: DiskFile, partSize: number, scratch?: Buffer): Generator<Buffer> {
  const fd = fs.openSync(source.file, 'r');
  try {
    for (let position = 0; position < source.size; position += partSize) {
      const length = Math.min(partSize, source.size - position);
      const part = readInto(fd, scratch?.subarray(0, length) ?? Buffer.allocUnsafe(length), position);
      const isLast = position + length === source.size;
      if (part.length < length || (isLast && fingerprint(fs.fstatSync(fd)) !== source.fingerprint)) {
        throw new BuildError(
          `"${shownPath(source.file)}" changed while it was being baked.`,
          'Build again when whatever writes it has finished.',
        );
      }
      yield part;
    }
  } finally {
    fs.closeSync(fd);
  }
}

export function readWhole(source: DiskFile): Buffer {
  const [whole = Buffer.alloc(0)] = [...partsOf(source, source.size)];
  return whole;
}

/** Content that the build made. `read` is called only if the cache doesn't have the stored form. */
export interface MadeFile {
  readonly digest: string;
  readonly size: number;
  read(): Buffer;
}
