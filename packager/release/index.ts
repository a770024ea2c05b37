import type { Release } from './release';

export { executableName } from '../executable/names';
export type { Release, ReleasedExecutable } from './release';
export { runSignCommand } from './sign-command';

/** Writes the notices, SBOMs, archives and SHA256SUMS beside the executables, and returns their paths. */
export function writeReleaseFiles(release: Release): Promise<string[]> {
  const { writeFiles }: typeof import('./write-files') = require('./write-files');
  return writeFiles(release);
}
