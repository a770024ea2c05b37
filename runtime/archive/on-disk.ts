// An entry's content as a real file.
import fs = require('node:fs');

import type { ArchiveEntry } from './types';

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
