import fs = require('node:fs');
import path = require('node:path');

import { checkParents, isOwnedAlone, PRIVATE_MODE } from './trust';

export function makeFolder(folder: string): void {
  try {
    fs.mkdirSync(folder, PRIVATE_MODE);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

function isOwnFolder(folder: string): boolean {
  const stats = fs.lstatSync(folder, { throwIfNoEntry: false });
  return stats?.isDirectory() ? isOwnedAlone(stats) : false;
}

/** Anyone can take the usual name first. The folder then gets a random ending, by which it is found again. */
export function openInTemp(folder: string): string {
  const parent = fs.realpathSync.native(path.dirname(folder));
  checkParents(parent);
  const usual = path.join(parent, path.basename(folder));
  makeFolder(usual);
  if (isOwnFolder(usual)) return usual;
  const siblings = fs.readdirSync(parent).map((name) => path.join(parent, name));
  return siblings.find((other) => other.startsWith(`${usual}-`) && isOwnFolder(other)) ?? fs.mkdtempSync(`${usual}-`);
}
