// Works out where baked files appear.
import path = require('node:path');

import { bakedRoot, FILES } from '../archive/baked-tree';
import type { Manifest } from '../archive/manifest';
import type { Archive } from '../archive/types';
import type { DataFolder } from './data-folder';
import type { Mount } from './mount';

const HAS_DOT_FOLDER = /[\\/]\./;

/** The real path that the root goes by in an app with addons. With no data folder to be had, it is read-only anyway. */
export function rootNameOf(data: DataFolder, plainNameFor: (folder: string) => string | undefined): string | undefined {
  if (!data.isWritable()) return undefined;
  return (HAS_DOT_FOLDER.test(data.folder) && plainNameFor(data.folder)) || data.folder;
}

/** What is baked around the root, as in a workspace, has to be around its real path too. */
function mountsAround(archive: Archive, realPath: string, inside: string): Mount[] {
  if (inside === FILES) return [];
  const [realParent, parent] = [path.dirname(realPath), path.posix.dirname(inside)];
  const siblings = archive.find(parent)?.children() ?? [];
  return [
    ...siblings
      .filter((entry) => entry.path !== inside)
      .map(
        (entry): Mount => ({ realPath: path.join(realParent, entry.name), archivePath: entry.path, kind: 'overlay' }),
      ),
    ...mountsAround(archive, realParent, parent),
  ];
}

function currentFolder(): string | undefined {
  try {
    return process.cwd();
  } catch {
    // It has been deleted.
    return undefined;
  }
}

export function mountsOf(
  archive: Archive,
  manifest: Manifest,
  { data, realRoot }: { readonly data?: DataFolder; readonly realRoot?: string },
  inherited?: string,
): { mounts: Mount[]; startFolder: string | undefined } {
  const { appFolder, run, showsAtCwd } = manifest;
  const shown = Object.entries(manifest.atCwd);
  const isByName = run === 'script' && showsAtCwd;
  const startFolder = isByName || shown.length > 0 ? (inherited ?? currentFolder()) : undefined;
  const mounts: Mount[] = [];
  if (startFolder !== undefined) {
    if (isByName) mounts.push({ realPath: startFolder, archivePath: appFolder, kind: 'overlay', isByName });
    for (const [name, archivePath] of shown)
      mounts.push({ realPath: path.join(startFolder, name), archivePath, kind: 'overlay' });
  }
  if (realRoot !== undefined) mounts.push(...mountsAround(archive, realRoot, appFolder));
  for (const realPath of new Set([data?.folder, realRoot]))
    if (realPath !== undefined) mounts.push({ realPath, archivePath: appFolder, kind: 'root' });
  mounts.push({ realPath: bakedRoot(process.platform), archivePath: FILES, kind: 'root' });
  return { mounts, startFolder };
}
