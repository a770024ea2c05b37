import fs = require('node:fs');

/** Node's own functions, taken before the view replaces them. */
export const realFs = {
  closeSync: fs.closeSync,
  cpSync: fs.cpSync,
  existsSync: fs.existsSync,
  lstatSync: fs.lstatSync,
  mkdirSync: fs.mkdirSync,
  readSync: fs.readSync,
  readdirSync: fs.readdirSync,
  realpathSync: fs.realpathSync.native,
  renameSync: fs.renameSync,
  rmSync: fs.rmSync,
  readvSync: fs.readvSync,
  stat: fs.stat,
  statSync: fs.statSync,
  statfsSync: fs.statfsSync,
};

export function existsOnDisk(path: string): boolean {
  try {
    return realFs.lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch (error) {
    // A real file in place of a parent folder hides what is baked below it.
    return (error as NodeJS.ErrnoException).code === 'ENOTDIR';
  }
}
