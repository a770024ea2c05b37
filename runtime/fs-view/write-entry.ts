import fs = require('node:fs');

import type { ArchiveEntry } from '../archive/types';

/** Writes a baked file to the disk, with its mode. The stored bytes are only read, so they need no copy. */
export function writeEntry(entry: ArchiveEntry, destination: fs.PathLike, flag: 'w' | 'wx'): void {
  const descriptor = fs.openSync(destination, flag, entry.mode);
  try {
    fs.writeFileSync(descriptor, entry.gzipped ? entry.content() : entry.stored());
    const isOwnFile = (stats: fs.Stats): boolean => stats.isFile() && stats.uid === (process.geteuid?.() ?? stats.uid);
    if (isOwnFile(fs.fstatSync(descriptor))) fs.fchmodSync(descriptor, entry.mode);
  } finally {
    fs.closeSync(descriptor);
  }
}
