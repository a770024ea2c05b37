import fs = require('node:fs');

import { OWN_FOLDER } from '../data/layout';
import { encodeName, type Options, toOptions } from './arguments';
import { openDir } from './dir';
import { systemError } from './errors';
import type { Locator, Place } from './locator';
import { existsOnDisk, realFs } from './real-fs';
import { entryAt, passOn, type Route, type Routes } from './route';

/** libuv's numbers for the kinds of entry. */
const DIRENT_TYPES = { file: 1, folder: 2, link: 3 };
const Dirent = fs.Dirent as unknown as new (name: string, type: number, parentPath: string) => fs.Dirent;

const typeOf = (item: fs.Dirent): number => item[Object.getOwnPropertySymbols(item)[0] as never];

const isRealFolder = (file: string): boolean => existsOnDisk(file) && realFs.existsSync(`${file}/`);

/** The working directory is the user's, and so is each folder in it that was not made for a baked one. */
function isUsersFolder({ mount, absolute, kept, isReal }: Place, { data }: Locator): boolean {
  return Boolean(mount?.isByName) && isReal && kept === undefined && !data?.madeFolders.read().has(absolute);
}

/** True where the view has something to list, even if the disk has a folder there too. */
function isListed(place: Place | undefined, locator: Locator, options: Options = {}): boolean {
  if (!place?.isReal) return place !== undefined;
  // Each item names its folder, as the caller wrote it.
  if (place.redirect !== undefined && options.withFileTypes) return true;
  const isOverlaid = place.mount?.kind === 'overlay' || place.kept !== undefined;
  return isOverlaid && place.entry?.kind === 'folder' && !isUsersFolder(place, locator);
}

export function listOne(folder: string, locator: Locator, syscall: string): fs.Dirent[] {
  const place = locator.locate(folder);
  const { data } = locator;
  const readDisk = (real: string): fs.Dirent[] =>
    realFs
      .readdirSync(real, { withFileTypes: true })
      .map((item) => (real === folder ? item : new Dirent(item.name, typeOf(item), folder)));
  if (!place || !isListed(place, locator)) return readDisk(place?.redirect ?? folder);
  const entry = entryAt(place, syscall);
  if (entry.kind !== 'folder') throw systemError('ENOTDIR', syscall, folder);
  const kept = data?.holds(entry.path) && data.exists ? data : undefined;
  const children = kept?.childrenOf(entry) ?? entry.children();
  const baked = children.map((child) => new Dirent(child.name, DIRENT_TYPES[child.kind], folder));
  const written = kept?.placesOf(entry.path).reverse().filter(isRealFolder) ?? [];
  const real = [...written, ...(place.isReal && place.kept === undefined ? [place.absolute] : [])];
  if (real.length === 0) return baked;
  const isShown = ({ name }: fs.Dirent): boolean => name !== OWN_FOLDER;
  const merged = new Map([...baked, ...real.flatMap(readDisk).filter(isShown)].map((item) => [item.name, item]));
  return [...merged.values()].sort((left, right) => (left.name < right.name ? -1 : 1));
}

interface Pending {
  readonly folder: string;
  readonly relative: string;
  /** The targets of the links on the way, which end a loop. */
  readonly followed: readonly string[];
}

function linkedFolder(link: string): string | undefined {
  return fs.statSync(link, { throwIfNoEntry: false })?.isDirectory() ? fs.realpathSync(link) : undefined;
}

/** Breadth first. */
function list(start: string, options: Options, locator: Locator, syscall: string): unknown[] {
  const { paths } = locator;
  // Node 20 does not enter linked folders when it lists with types, and `opendir` never does.
  const entersLinks = syscall === 'scandir' && !(options.withFileTypes && process.version.startsWith('v20.'));
  const results: unknown[] = [];
  const queue: Pending[] = [{ folder: start, relative: '', followed: [] }];
  for (const { folder, relative, followed } of queue) {
    for (const item of listOne(folder, locator, syscall)) {
      const name = relative ? paths.join(relative, item.name) : item.name;
      if (options.recursive && !item.isFile()) {
        const child = paths.join(folder, item.name);
        const target = item.isSymbolicLink() && entersLinks && linkedFolder(child);
        if (item.isDirectory()) queue.push({ folder: child, relative: name, followed });
        if (target && !followed.includes(target))
          queue.push({ folder: child, relative: name, followed: [...followed, target] });
      }
      results.push(
        options.withFileTypes
          ? Object.assign(item, { name: encodeName(item.name, options) })
          : encodeName(name, options),
      );
    }
  }
  return results;
}

function listing(answer: (folder: string, options: Options, locator: Locator) => unknown, fixed?: Options): Route {
  return (args, locator) => {
    const place = locator.locate(args[0]);
    const options = { ...toOptions(args[1]), ...fixed };
    return place && isListed(place, locator, options)
      ? () => answer(place.given, options, locator)
      : passOn(args, 0, place);
  };
}

/**
 * Some glob libraries reach an absolute pattern by walking down from the top of the disk. They list with types, so
 * only that form shows the baked root there.
 */
const topOfDisk: Route = ([folder, given], locator) => {
  const options = toOptions(given);
  if (!options.withFileTypes || options.recursive || typeof folder !== 'string') return undefined;
  const name = locator.rootNameIn(folder);
  if (name === undefined) return undefined;
  return () =>
    [...realFs.readdirSync(folder, { withFileTypes: true }), new Dirent(name, DIRENT_TYPES.folder, folder)].map(
      (item) => Object.assign(item, { name: encodeName(item.name, options) }),
    );
};

const readFolder = listing((folder, options, locator) => list(folder, options, locator, 'scandir'));

export const folderRoutes: Routes = {
  readdir: (args, locator) => readFolder(args, locator) ?? topOfDisk(args, locator),
  opendir: listing(
    (folder, options, locator) => openDir(folder, list(folder, options, locator, 'opendir') as fs.Dirent[]),
    { withFileTypes: true },
  ),
};
