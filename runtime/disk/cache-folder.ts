import path from 'node:path';
import { openInTemp } from './private-folder';

/** Empty if the user has none. */
export function homeFolder(): string {
  const os: typeof import('node:os') = require('node:os');
  try {
    return os.homedir();
  } catch {
    // There is no HOME, and the user is not in the password file, as in many containers.
    return '';
  }
}

const absolute = (folder: string | undefined): string | undefined =>
  folder && path.isAbsolute(folder) ? folder : undefined;

/** baked-pack's folder in the platform's per-user cache, or undefined for a user with no home. */
export function platformCacheFolder(): string | undefined {
  const variable = process.platform === 'win32' ? process.env.LOCALAPPDATA : process.env.XDG_CACHE_HOME;
  const belowHome = { win32: 'AppData/Local', darwin: 'Library/Caches' }[process.platform as string] ?? '.cache';
  const home = absolute(variable) ? undefined : absolute(homeFolder());
  const parent = home ? path.join(home, belowHome) : absolute(variable);
  return parent && path.join(parent, 'baked-pack');
}

/** Other users share the temp folder, so the name holds the user's id. */
export function tempCacheFolder(): string {
  const os: typeof import('node:os') = require('node:os');
  return path.resolve(os.tmpdir(), `baked-pack-${process.geteuid?.() ?? 'cache'}`);
}

/** Where this user's cache belongs. The folder may not exist yet. */
export function userCacheFolder(): string {
  const chosen = process.env.BAKED_PACK_CACHE;
  return chosen ? path.resolve(chosen) : (platformCacheFolder() ?? openInTemp(tempCacheFolder()));
}
