import fs from 'node:fs';
import path from 'node:path';
import { FILES } from '../../../runtime/archive/baked-tree';
import type { ArchiveEntry } from '../../../runtime/archive/types';
import { isInside, statOf } from '../../disk/paths';
import { BuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import { damaged, withExecutable } from './open';
import { contentParts, damagedEntries } from './verify';

function writeFile(entry: ArchiveEntry, file: string): void {
  const fd = fs.openSync(file, 'wx', entry.mode);
  try {
    for (const part of contentParts(entry)) fs.writeFileSync(fd, part);
  } finally {
    fs.closeSync(fd);
  }
}

/**
 * Writes the assets to FOLDER/public and the app's tree to FOLDER/files, and returns the number of files.
 * The folder starts empty and links come last, so nothing is overwritten and no write passes through a link.
 */
export function extract(file: string, folder: string): Promise<number> {
  return withExecutable(file, async (opened) => {
    const stats = statOf(folder);
    if (stats && (!stats.isDirectory() || fs.readdirSync(folder).length > 0)) {
      throw new BuildError(
        `"${shownPath(folder)}" exists and is not an empty folder.`,
        'Name a new folder, so that nothing is overwritten.',
      );
    }
    const entries = opened.entries.filter((entry) => ['public', FILES].includes(entry.path.split('/', 1)[0] as string));
    const placeOf = (inside: string): string => {
      const place = path.resolve(folder, inside);
      if (!isInside(place, folder) || place === folder)
        throw damaged(file, `the path ${JSON.stringify(inside)} leaves the archive`);
      return place;
    };
    const ofKind = (wanted: string): ArchiveEntry[] => entries.filter(({ kind }) => kind === wanted);
    const kinds = new Map(entries.map((entry) => [entry.path, entry.kind]));
    for (const entry of entries) placeOf(entry.path);
    const stray = ofKind('link').find(({ target }) => (kinds.get(target) ?? 'link') === 'link');
    if (stray) throw damaged(file, `the link "${stray.path}" leads to nothing in the archive`);
    const [broken] = damagedEntries(entries);
    if (broken) throw damaged(file, `"${broken.path}" does not match its digest`);

    fs.mkdirSync(folder, { recursive: true });
    for (const entry of ofKind('folder')) fs.mkdirSync(placeOf(entry.path), { recursive: true });
    for (const entry of ofKind('file')) writeFile(entry, placeOf(entry.path));
    for (const { path: inside, target } of ofKind('link')) {
      const type = kinds.get(target) === 'folder' ? 'junction' : 'file';
      fs.symlinkSync(path.relative(path.dirname(placeOf(inside)), placeOf(target)), placeOf(inside), type);
    }
    return ofKind('file').length;
  });
}
