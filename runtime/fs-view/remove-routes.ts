// Removing and renaming. A baked entry below the app's root stays in the executable, and is noted as removed.
import fs = require('node:fs');

import { descendants } from '../archive/baked-tree';
import type { ArchiveEntry } from '../archive/types';
import type { DataFolder } from '../data/data-folder';
import { toOptions } from './arguments';
import { codedError, systemError } from './errors';
import { listOne } from './folder-routes';
import type { Locator, Place } from './locator';
import { realFs } from './real-fs';
import { failing, type Job, passOn, type Route, type Routes } from './route';
import { explained, guard, isReadOnly, pairError, type Refusal } from './write-routes';

/** The path is in the working directory, or has nothing baked: only what the disk has there can go. */
function leaveToDisk(args: unknown[], place: Place): undefined {
  if (place.mount?.kind !== 'overlay' || place.kept === undefined) return passOn(args, 0, place);
  args[0] = place.absolute;
  return undefined;
}

function isFixed(place: Place, { data }: Locator): boolean {
  const baked = place.unfollowed;
  if (!baked) return isReadOnly(place);
  const entries = baked.kind === 'folder' ? descendants(baked) : [baked];
  return !data?.holds(baked.path) || baked.path === data.root || entries.some(({ isPublic }) => isPublic);
}

function inData(place: Place, refusal: Refusal, work: () => void): Job {
  return () => {
    try {
      work();
    } catch (error) {
      throw explained(error, refusal, place);
    }
  };
}

function removeFromData(data: DataFolder, baked: ArchiveEntry): void {
  data.markRemoved(baked);
  data.onRealDisk(() => {
    for (const file of data.placesOf(baked.path)) realFs.rmSync(file, { recursive: true, force: true });
  });
}

function removing(syscall: 'unlink' | 'rmdir' | 'rm'): Route {
  const refusal: Refusal = (code, place) => systemError(code, syscall, place.given);
  return (args, locator) => {
    const place = locator.locate(args[0]);
    if (!place) return undefined;
    const baked = place.unfollowed;
    if (!place.mount || place.mount.kind === 'overlay' || (place.isReal && !baked)) return leaveToDisk(args, place);
    const { force, recursive } = toOptions(args[1]);
    if (!baked) return syscall === 'rm' && force ? () => undefined : failing(refusal(place.failure ?? 'ENOENT', place));
    if (isFixed(place, locator)) return failing(refusal('EROFS', place));
    const isFolder = baked.kind !== 'link' && fs.lstatSync(place.absolute).isDirectory();
    if (syscall === 'unlink' && isFolder) return failing(refusal('EISDIR', place));
    if (syscall === 'rmdir' && !isFolder) return failing(refusal('ENOTDIR', place));
    if (isFolder && !recursive) {
      if (syscall === 'rm') return failing(codedError('ERR_FS_EISDIR', `Path is a directory: ${place.given}`));
      if (listOne(place.absolute, locator, syscall).length > 0) return failing(refusal('ENOTEMPTY', place));
    }
    return inData(place, refusal, () => removeFromData(locator.data as DataFolder, baked));
  };
}

/** Gives the data folder all that is still baked of an entry, as the app's own. */
function takeOver(data: DataFolder, entry: ArchiveEntry): string {
  const file = data.find(entry.path, entry) ?? data.newPlace(entry.path);
  data.write((copies) => {
    if (entry.kind === 'folder') realFs.mkdirSync(file, { recursive: true });
    else if (entry.kind === 'file' && copies.copy(entry, file)) fs.utimesSync(file, new Date(), new Date());
  });
  if (entry.kind === 'folder') for (const child of data.childrenOf(entry)) takeOver(data, child);
  return file;
}

const rename: Route = (args, locator) => {
  const refusal = pairError(args, 'rename');
  const source = locator.locate(args[0]);
  const baked = source?.unfollowed;
  const isOverlaid = source?.mount?.kind === 'overlay';
  if (source && !source.isReal && !baked) return failing(refusal(source.failure ?? 'ENOENT'));
  if (source && baked && (isOverlaid ? !source.isReal : isFixed(source, locator) || baked.kind === 'link'))
    return failing(refusal('EROFS'));
  const refused = guard(args, 1, locator, 'replace', refusal);
  if (refused || !source) return refused;
  if (!baked || isOverlaid) return passOn(args, 0, source);
  const data = locator.data as DataFolder;
  return inData(source, refusal, () => {
    const [from, to] = [takeOver(data, baked), args[1] as fs.PathLike];
    realFs.renameSync(from, to);
    if (from !== to) data.markRemoved(baked);
  });
};

export const removeRoutes: Routes = {
  unlink: removing('unlink'),
  rmdir: removing('rmdir'),
  rm: removing('rm'),
  rename,
};
