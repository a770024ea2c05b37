import fs = require('node:fs');

import type { ArchiveEntry } from '../archive/types';

/** Taken before the fs view replaces them. */
const { readFileSync, statSync } = fs;

/** Lets the module loader treat a file of the data folder as a baked one, so that it finds the app's packages. */
export function writtenEntry(archivePath: string, diskFile: string): ArchiveEntry | undefined {
  let stats: fs.Stats;
  try {
    stats = statSync(diskFile);
  } catch {
    return undefined;
  }
  const content = (): Buffer => readFileSync(diskFile);
  return {
    path: archivePath,
    name: archivePath.slice(archivePath.lastIndexOf('/') + 1),
    kind: stats.isDirectory() ? 'folder' : 'file',
    size: stats.size,
    storedSize: stats.size,
    mode: stats.mode,
    diskFile,
    ...{ id: 0, gzipped: false, digest: '', mimeType: '', isPublic: false, needsDisk: false, target: '' },
    children: () => [],
    brotli: () => undefined,
    isChecked: () => true,
    stored: content,
    storedUnchecked: content,
    content,
    read: (target, position) => content().copy(target, 0, Math.min(position, stats.size)),
    stream: (start, end = stats.size) => fs.createReadStream(diskFile, { start, end: end - 1 }),
  };
}
