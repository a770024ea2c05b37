// The store is one user's folder in a cache, with mode 0700:
//   v1-KEY/__baked__/   the unpacked files, laid out like the archive's files/
//   v1-KEY/checked      last written when all of them were known to be right
//   v1-KEY/whole        for a large version: last written when all its files were looked at
//   v1-KEY/written/     copies of unpacked files that something wrote to
//   code-KEY            V8's code for a command; see warm-code.ts
//   draft-PID-RANDOM    a file that is being written, or a version that is being deleted
//   probe               a file that may be run, unless the disk is mounted noexec
// The modification time of v1-KEY is when it was last used.
import fs = require('node:fs');
import path = require('node:path');

import { makeFolder } from './private-folder';
import { isOwned, isOwnedAlone, PRIVATE_MODE } from './trust';

const HOUR = 60 * 60 * 1000;
const UNUSED_VERSION_AGE = 30 * 24 * HOUR;
const ABANDONED_DRAFT_AGE = HOUR;
const OTHERS_BITS = 0o077;
const RANDOM_RADIX = 36;

export const STAMP = 'checked';
export const WHOLE = 'whole';
export const WRITTEN = 'written';

const randomName = (): string => Math.random().toString(RANDOM_RADIX).slice(2);

export const draftIn = (store: string): string => path.join(store, `draft-${process.pid}-${randomName()}`);

export const versionIn = (store: string, key: string): string => path.join(store, `v1-${key}`);

export function remove(file: string): void {
  fs.rmSync(file, { recursive: true, force: true });
}

/** For housekeeping, which must not stop an app: a cache that is complete may well be read-only. */
export function attempt(chore: () => void): void {
  try {
    chore();
  } catch {
    // The next start tries again.
  }
}

/** Nothing in a store that others could write to is used again. What isn't this user's is not theirs to delete. */
function setAside(store: string, stats: fs.Stats): void {
  const aside = `${store}-untrusted-${randomName()}`;
  fs.renameSync(store, aside);
  if (!isOwned(stats)) return;
  if (stats.isDirectory()) fs.chmodSync(aside, PRIVATE_MODE);
  attempt(() => remove(aside));
}

function checkRunnable(store: string): void {
  const probe = path.join(store, 'probe');
  if (!fs.existsSync(probe)) fs.writeFileSync(probe, '', { mode: PRIVATE_MODE });
  try {
    fs.accessSync(probe, fs.constants.X_OK);
  } catch {
    // It may only have lost its mode.
    attempt(() => fs.chmodSync(probe, PRIVATE_MODE));
    try {
      fs.accessSync(probe, fs.constants.X_OK);
    } catch {
      throw new Error('its disk is mounted noexec, so nothing on it can run');
    }
  }
}

export function openStore(cache: string): string {
  const store = path.join(cache, `unpacked-${process.geteuid?.() ?? 'files'}`);
  const isSound = (stats: fs.Stats): boolean => stats.isDirectory() && isOwnedAlone(stats);
  const found = fs.lstatSync(store, { throwIfNoEntry: false });
  if (!found || !isSound(found)) {
    if (found) setAside(store, found);
    makeFolder(store);
    if (!isSound(fs.lstatSync(store))) throw new Error(`"${store}" can't be kept from other users`);
  } else if (found.mode & OTHERS_BITS) attempt(() => fs.chmodSync(store, PRIVATE_MODE));
  checkRunnable(store);
  return store;
}

export function markUsed(version: string): void {
  attempt(() => fs.utimesSync(version, new Date(), new Date()));
}

/** So that a server that runs for months keeps its files. */
export function keepInUse(version: string): void {
  setInterval(markUsed, HOUR, version).unref();
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function holdsWrites(version: string): boolean {
  const checkedAt =
    fs.lstatSync(path.join(version, STAMP), { throwIfNoEntry: false })?.mtimeMs ?? Number.POSITIVE_INFINITY;
  const isNewer = (folder: string): boolean =>
    fs.readdirSync(folder, { withFileTypes: true }).some((entry) => {
      const file = path.join(folder, entry.name);
      return entry.isDirectory() ? isNewer(file) : fs.lstatSync(file).mtimeMs > checkedAt;
    });
  return fs.existsSync(path.join(version, WRITTEN)) || isNewer(path.join(version, '__baked__'));
}

function sweepOne(store: string, name: string): void {
  const file = path.join(store, name);
  const age = (): number => Date.now() - fs.lstatSync(file).mtimeMs;
  const writer = /^draft-(\d+)-/.exec(name)?.[1];
  if (writer) {
    if (!isRunning(Number(writer)) || age() > ABANDONED_DRAFT_AGE) remove(file);
  } else if (name.startsWith('code-') && age() > UNUSED_VERSION_AGE) {
    remove(file);
  } else if (/^v1-[\da-f]+$/.test(name) && age() > UNUSED_VERSION_AGE) {
    if (holdsWrites(file)) {
      markUsed(file);
      return;
    }
    const draft = draftIn(store);
    fs.renameSync(file, draft);
    remove(draft);
  }
}

/** Deletes what killed processes have left, and versions that nothing has used for a month, or written to. */
export function sweep(store: string): void {
  for (const name of fs.readdirSync(store)) attempt(() => sweepOne(store, name));
}
