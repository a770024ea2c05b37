import fs from 'node:fs';
import { tempCacheFolder, userCacheFolder } from '../../../runtime/disk/cache-folder';
import { BuildError } from '../../messages/errors';

/** Undefined if the folder can be used; else why not. */
function obstacleAt(folder: string): string | undefined {
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs.accessSync(folder, fs.constants.W_OK);
  } catch (error) {
    return `it can't be written (${(error as NodeJS.ErrnoException).code})`;
  }
  // What lies in the cache ends up in executables, so in the shared temp folder it must be the user's own.
  const isAnothers = folder === tempCacheFolder() && process.geteuid && fs.lstatSync(folder).uid !== process.geteuid();
  return isAnothers ? 'it belongs to another user' : undefined;
}

export function writableCacheFolder(): string {
  const folder = userCacheFolder();
  const obstacle = obstacleAt(folder);
  if (obstacle === undefined) return folder;
  if (!process.env.BAKED_PACK_CACHE && obstacleAt(tempCacheFolder()) === undefined) return tempCacheFolder();
  throw new BuildError(
    `The cache folder "${folder}" can't be used: ${obstacle}.`,
    'Set BAKED_PACK_CACHE to a folder that you can write.',
  );
}
