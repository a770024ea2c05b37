import fs = require('node:fs');

import { digestOnDisk } from '../archive/on-disk';
import type { ArchiveEntry } from '../archive/types';
import { isOwnedAlone, PRIVATE_MODE } from './trust';

/** Reads the file only if it has changed since `checkedAt`. A change time can't be set back. */
export function checkFile(entry: ArchiveEntry, file: string, checkedAt: number): 'unchanged' | 'right' | 'wrong' {
  const stats = fs.lstatSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size !== entry.size || !isOwnedAlone(stats)) return 'wrong';
  const ownerBits = process.platform === 'win32' ? 0 : entry.mode & PRIVATE_MODE;
  if ((stats.mode & ownerBits) !== ownerBits) return 'wrong';
  if (stats.ctimeMs <= checkedAt) return 'unchanged';
  return digestOnDisk(file) === entry.digest ? 'right' : 'wrong';
}
