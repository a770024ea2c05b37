import type { Stats } from 'node:fs';

/** Changes with every write to a file: unlike the modification time, the change time can't be set back. */
export function fingerprint(stats: Stats): string {
  return `${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}:${stats.ino}`;
}
