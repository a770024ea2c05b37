// Has `node:sea` give the app's baked files, for an app that was written for Node's own tools.
import path from 'node:path';
import { descendants, findFollowingLinks } from '../archive/baked-tree';
import type { ArchiveEntry } from '../archive/types';
import type { Context } from '../modules/context';

const PUBLIC = 'public';

/** A key is one of "assets" in the project's sea-config.json, a path from the app's folder, or an asset's path. */
export function showBakedAssets({ archive, manifest: { appFolder } }: Context): void {
  const fileIn = (folder: string, name: string): ArchiveEntry | undefined => {
    const entry = findFollowingLinks(archive, path.posix.join(folder, name));
    return entry?.kind === 'file' ? entry : undefined;
  };
  function configured(): Record<string, string> | undefined {
    const config = fileIn(appFolder, 'sea-config.json');
    return config && JSON.parse(new TextDecoder().decode(config.content())).assets;
  }
  function content(key: unknown): Buffer {
    if (typeof key !== 'string')
      throw Object.assign(new TypeError('The "key" argument must be of type string.'), {
        code: 'ERR_INVALID_ARG_TYPE',
      });
    const named = configured() ?? {};
    const entry = fileIn(appFolder, Object.hasOwn(named, key) ? String(named[key]) : key) ?? fileIn(PUBLIC, key);
    if (entry) return entry.content();
    const message = `Cannot find asset ${key} for the single executable application`;
    throw Object.assign(new Error(message), { code: 'ERR_SINGLE_EXECUTABLE_APPLICATION_ASSET_NOT_FOUND' });
  }
  // Even the raw form is a copy, since a write to the executable's memory kills the process.
  const getRawAsset = (key: unknown): ArrayBuffer => new Uint8Array(content(key)).buffer;
  const keysIn = (folder: string): string[] =>
    descendants(archive.find(folder) as ArchiveEntry)
      .map((entry) => entry.path.slice(folder.length + 1))
      .filter((key) => !key.startsWith('node_modules/'));

  Object.assign(require('node:sea'), {
    getRawAsset,
    getAsset: (key: unknown, encoding?: string) =>
      encoding === undefined ? getRawAsset(key) : new TextDecoder(encoding).decode(content(key)),
    getAssetAsBlob: (key: unknown, options?: object) => new Blob([getRawAsset(key)], options),
    getAssetKeys: () =>
      configured() ? Object.keys(configured() ?? {}) : [...new Set([...keysIn(appFolder), ...keysIn(PUBLIC)])],
  });
}
