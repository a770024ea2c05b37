// Before a write, puts on the disk what the caller has been told is there: the baked folder, and the baked file.
import fs = require('node:fs');

import { FILES } from '../archive/baked-tree';
import type { DataFolder } from '../data/data-folder';
import { foldersMade } from '../data/made-folders';
import type { Locator, Place } from './locator';
import { realFs } from './real-fs';
import { writeEntry } from './write-entry';

/**
 * What a call does to a path. "write": it may create it, or add to it. "replace": what is there now doesn't matter.
 * "change": it must exist. "folders": it makes the folder and those above it.
 */
export type Effect = 'write' | 'replace' | 'change' | 'folders';

const isFolder = (place: Place | undefined): boolean =>
  place?.isReal ? realFs.existsSync(`${place.redirect ?? place.absolute}/`) : place?.entry?.kind === 'folder';

function warnOfModule(data: DataFolder, { entry, given }: Place): void {
  if (entry && /\.[cm]?js$/.test(entry.name) && data.archive.find(`code${entry.path.slice(FILES.length)}`))
    process.emitWarning(
      `"${given}" is a baked module. fs will read what is written to it, but require and import will not.`,
    );
}

/** Returns the real path to write to, or undefined if its folder doesn't exist. */
export function keepInData(place: Place, effect: Effect, locator: Locator): string | undefined {
  const data = locator.data as DataFolder;
  const { entry, kept = '' } = place;
  if (place.isReal && place.mount?.kind !== 'mirror') return place.redirect;
  const { paths } = locator;
  if (!entry && effect !== 'folders' && !isFolder(locator.locate(paths.dirname(place.absolute)))) return undefined;
  const file = data.find(kept, entry) ?? data.newPlace(kept);
  data.write((copies) => {
    realFs.mkdirSync(entry?.kind === 'folder' ? file : paths.dirname(file), { recursive: true });
    if (entry?.kind !== 'file' || !copies.copy(entry, file)) return;
    // A new mode or owner leaves the date as it is.
    if (effect === 'change') fs.utimesSync(file, new Date(), new Date());
    else warnOfModule(data, place);
  });
  return file;
}

let isCopying = false;

function makeFolderFor(place: Place, { data }: Locator): void {
  const first = realFs.mkdirSync(place.absolute, { recursive: true });
  if (first === undefined || !place.mount?.isByName) return;
  data?.attempt(() => data.madeFolders.add(foldersMade(place.absolute, first)));
}

/** The same for a path where baked files show through, whose writes go to that real place. */
export function copyToWorkingFolder(place: Place, effect: Effect, locator: Locator): string {
  const { absolute, entry, kept, mount } = place;
  const isOnDisk = place.isReal && kept === undefined;
  if (isCopying || (isOnDisk && entry)) return absolute;
  const parent = locator.locate(locator.paths.dirname(absolute));
  const isShownOnly = (shown: Place | undefined): shown is Place =>
    shown !== undefined && (!shown.isReal || shown.kept !== undefined) && isFolder(shown);
  if (isShownOnly(parent)) makeFolderFor(parent, locator);
  // A tool that makes its user a new file must not find the project's in the way.
  if (effect === 'replace' && mount?.isByName) return absolute;
  if (isShownOnly(place)) makeFolderFor(place, locator);
  const written = place.isReal && place.redirect !== absolute ? place.redirect : undefined;
  if (isFolder(place) || (entry?.kind !== 'file' && written === undefined)) return absolute;
  // Other processes see the whole file or none.
  const draft = `${absolute}.${process.pid}.tmp`;
  isCopying = true;
  try {
    if (written !== undefined) fs.copyFileSync(written, draft);
    else if (entry) writeEntry(entry, draft, 'w');
    realFs.renameSync(draft, absolute);
  } finally {
    isCopying = false;
  }
  return absolute;
}
