import { findHost } from '../host';
import { archiveSource } from './archive-source';
import { devSettings } from './dev-settings';
import { diskSource, filteredSource } from './disk-source';
import type { FileSource } from './file-source';
import { memorySource } from './memory-source';
import { overlaySource } from './overlay-source';
import { prefixedSource } from './prefixed-source';

function liveSource(): FileSource {
  const settings = devSettings();
  const folders = settings.assets.map(({ folder, prefix }) =>
    prefixedSource(prefix, filteredSource(folder, settings, settings.excludeFrom ?? [settings.appFolder])),
  );
  return overlaySource(...folders, memorySource({}));
}

let source: FileSource | undefined;

/** The executable's public files. Under plain `node`, the folders that a build would bake, live from disk. */
export function bakedSource(): FileSource {
  if (!source) {
    const host = findHost();
    source = host ? archiveSource(host.archive) : liveSource();
  }
  return source;
}

/** What to do if no asset can be found at all. */
export function setUpHint(): string | undefined {
  if (findHost()) {
    const isEmpty = bakedSource().readFolder('/')?.length === 0;
    return isEmpty ? 'This executable has no assets: build it with --assets DIR.' : undefined;
  }
  const { assets } = devSettings();
  if (assets.length === 0) {
    const remedy = 'put "baked-pack": { "assets": "public" } in package.json, or run `baked-pack dev APP --assets DIR`';
    return `No asset folder is named: ${remedy}.`;
  }
  const missing = assets.find(({ folder }) => !diskSource(folder).isFolder('/'));
  return missing && `The asset folder "${missing.folder}" does not exist.`;
}
