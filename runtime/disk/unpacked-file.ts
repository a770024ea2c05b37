import fs = require('node:fs');

import type { ArchiveEntry } from '../archive/types';
import { isOwnedAlone, PRIVATE_MODE } from './trust';

const CHUNK_SIZE = 1024 * 1024;

export function digestOnDisk(file: string): string {
  const crypto: typeof import('node:crypto') = require('node:crypto');
  const hash = crypto.createHash('sha256');
  const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
  const descriptor = fs.openSync(file, 'r');
  try {
    for (let count = fs.readSync(descriptor, chunk); count > 0; count = fs.readSync(descriptor, chunk)) {
      hash.update(chunk.subarray(0, count));
    }
  } finally {
    fs.closeSync(descriptor);
  }
  return hash.digest('hex');
}

/** Reads the file only if it has changed since `checkedAt`. A change time can't be set back. */
export function checkFile(entry: ArchiveEntry, file: string, checkedAt: number): 'unchanged' | 'right' | 'wrong' {
  const stats = fs.lstatSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size !== entry.size || !isOwnedAlone(stats)) return 'wrong';
  const ownerBits = process.platform === 'win32' ? 0 : entry.mode & PRIVATE_MODE;
  if ((stats.mode & ownerBits) !== ownerBits) return 'wrong';
  if (stats.ctimeMs <= checkedAt) return 'unchanged';
  return digestOnDisk(file) === entry.digest ? 'right' : 'wrong';
}

export function writeFile(entry: ArchiveEntry, file: string): void {
  const descriptor = fs.openSync(file, 'wx', entry.mode);
  try {
    const chunk = Buffer.allocUnsafe(Math.min(entry.size, CHUNK_SIZE));
    for (let position = 0; position < entry.size; ) {
      const count = entry.read(chunk, position);
      if (count === 0) throw new Error(`"${entry.path}" is cut short in the executable`);
      fs.writeFileSync(descriptor, chunk.subarray(0, count));
      position += count;
    }
  } finally {
    fs.closeSync(descriptor);
  }
}
