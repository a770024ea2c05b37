import fs = require('node:fs');
import path = require('node:path');

import { homeFolder, platformCacheFolder, tempCacheFolder } from './cache-folder';
import { makeFolder, openInTemp } from './private-folder';
import { checkParent, checkParents } from './trust';

export interface CachePlace {
  readonly folder: string;
  /** Makes the folder if need be, and returns its real path. Throws if it can't be used or trusted. */
  open(): string;
}

/** Checks before it creates, so that root leaves nothing in the home of the user who ran sudo. */
function openFolder(folder: string): string {
  if (fs.existsSync(folder) || path.dirname(folder) === folder) {
    const realPath = fs.realpathSync.native(folder);
    checkParents(realPath);
    return realPath;
  }
  const realPath = path.join(openFolder(path.dirname(folder)), path.basename(folder));
  makeFolder(realPath);
  checkParent(realPath);
  return realPath;
}

function openInHome(folder: string): string {
  const home = homeFolder();
  // Service accounts have a home such as /nonexistent, which must stay so.
  if (home && folder.startsWith(home + path.sep) && !fs.existsSync(home)) throw new Error(`"${home}" does not exist`);
  return openFolder(folder);
}

/** In the order to try them. A folder that the user has chosen is the only one. */
export function* cachePlaces(): Generator<CachePlace> {
  const chosen = process.env.BAKED_PACK_CACHE;
  if (chosen) {
    yield { folder: chosen, open: () => openFolder(path.resolve(chosen)) };
    return;
  }
  const usual = platformCacheFolder();
  if (usual) yield { folder: usual, open: () => openInHome(usual) };
  const temporary = tempCacheFolder();
  yield { folder: temporary, open: () => openInTemp(temporary) };
}
