// Keeps a build's output, and that of earlier builds, from being baked into it.
import fs from 'node:fs';
import path from 'node:path';
import type { BuildCache } from '../../disk/cache/build-cache';
import { type DiskFile, diskFile } from '../../disk/disk-file';
import { isDraftName } from '../../disk/drafts';
import { withRealParent } from '../../disk/paths';
import { isBakedExecutable } from '../../executable/locate-archive';
import { CHECKSUMS_NAME, NOTICES_NAME } from '../../executable/names';

export interface OwnOutput {
  /** By its name, before the file is looked at. */
  isAt(name: string, file: string): boolean;
  /** By its content: an executable that baked-pack made, under whatever name, or a release file beside one. */
  isEarlier(source: DiskFile): boolean;
}

/** No executable that holds Node is smaller. */
const SMALLEST_EXECUTABLE = 20 * 2 ** 20;
const RELEASE_FILE = /-(linux|macos|windows|freebsd)-\w+(\.exe|\.tar\.gz|\.zip|\.cdx\.json)?$/;

export function ownOutput(
  outputs: string[],
  outDir: string | undefined,
  cacheFolder: string,
  cache: BuildCache,
): OwnOutput {
  const places = new Set([...outputs, cacheFolder].map(withRealParent));
  const releaseFolder = outDir && path.dirname(withRealParent(path.join(outDir, CHECKSUMS_NAME)));
  const isReleaseFile = (name: string): boolean =>
    name === CHECKSUMS_NAME || name === NOTICES_NAME || RELEASE_FILE.test(name);
  const isExecutable = (source: DiskFile): boolean =>
    source.size >= SMALLEST_EXECUTABLE && cache.aboutFile('baked', source, () => isBakedExecutable(source.file));
  function isOfRelease(file: string): boolean {
    const folder = path.dirname(file);
    if (!isReleaseFile(path.basename(file)) || !fs.existsSync(path.join(folder, NOTICES_NAME))) return false;
    return fs
      .readdirSync(folder)
      .some((name) => RELEASE_FILE.test(name) && isExecutable(diskFile(path.join(folder, name))));
  }
  return {
    isAt: (name, file) =>
      places.has(file) ||
      isDraftName(name) ||
      (releaseFolder !== undefined && isReleaseFile(name) && path.dirname(file) === releaseFolder),
    isEarlier: (source) => isExecutable(source) || isOfRelease(source.file),
  };
}
