import fs from 'node:fs';
import { Readable } from 'node:stream';
import { CHUNK_SIZE } from './copied-chunks';
import type { FileEntry } from './file-source';
import { type MimeOverrides, mimeTypeOf } from './mime-type';

const VERSION_RADIX = 36;

/** The change time is part of it because, unlike the modification time, it can't be set back. */
export function diskVersion(stats: fs.BigIntStats): string {
  return [stats.size, stats.mtimeNs, stats.ctimeNs].map((part) => part.toString(VERSION_RADIX)).join('-');
}

function withDescriptor<Result>(file: string, use: (descriptor: number) => Result): Result {
  const descriptor = fs.openSync(file, 'r');
  try {
    return use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function digestOf(descriptor: number): string {
  const crypto: typeof import('node:crypto') = require('node:crypto');
  const hash = crypto.createHash('sha256');
  const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
  for (let count = fs.readSync(descriptor, chunk); count > 0; count = fs.readSync(descriptor, chunk)) {
    hash.update(chunk.subarray(0, count));
  }
  return hash.digest('hex');
}

export function diskEntry(path: string, file: string, stats: fs.BigIntStats, mime?: MimeOverrides): FileEntry {
  const size = Number(stats.size);
  let digest: string | undefined;
  return {
    path,
    size,
    get mimeType() {
      return mimeTypeOf(path, mime);
    },
    get digest() {
      digest ??= withDescriptor(file, digestOf);
      return digest;
    },
    version: diskVersion(stats),
    modified: stats.mtime,
    stored: () => undefined,
    read(target, position) {
      const length = Math.min(target.length, size - position);
      return length > 0
        ? withDescriptor(file, (descriptor) => fs.readSync(descriptor, target, 0, length, position))
        : 0;
    },
    stream(start = 0, end = size) {
      // A file that has grown must not give more than `size`, which a server has already announced.
      const last = Math.min(end, size) - 1;
      return last < start ? Readable.from([], { objectMode: false }) : fs.createReadStream(file, { start, end: last });
    },
  };
}
