import fs = require('node:fs');

import { pathText, toOptions } from './arguments';
import { type SystemCode, systemError } from './errors';
import type { Locator, Place } from './locator';
import { realFs } from './real-fs';
import { failing, type Job, passOn, type Route, type Routes } from './route';
import { writeEntry } from './write-entry';

/** What a call does to a path. Only "create" does not need it to exist. */
type Effect = 'create' | 'change' | 'remove';

const isReadOnly = (place: Place): boolean => !place.isReal && place.mount?.kind !== 'overlay';

let isCopyingUp = false;

/** In an overlay, puts on the disk what the caller has been told is there: the baked folder, and the baked file. */
function copyUp(place: Place, locator: Locator): void {
  const parent = locator.locate(locator.paths.dirname(place.absolute));
  const isBakedOnly = place.entry && !place.isReal;
  if (isBakedOnly || (parent?.entry?.kind === 'folder' && !parent.isReal)) {
    const isFolder = isBakedOnly && place.entry.kind === 'folder';
    realFs.mkdirSync(isFolder ? place.absolute : locator.paths.dirname(place.absolute), { recursive: true });
  }
  if (!isBakedOnly || place.entry.kind !== 'file') return;
  // Other processes see the whole file or none.
  const draft = `${place.absolute}.${process.pid}.tmp`;
  isCopyingUp = true;
  try {
    writeEntry(place.entry, draft, 'w');
    fs.renameSync(draft, place.absolute);
  } finally {
    isCopyingUp = false;
  }
}

/** Refuses the write to `args[index]`, or gets the real disk ready for it. */
export function guard(
  args: unknown[],
  index: number,
  locator: Locator,
  effect: Effect,
  refusal: (code: SystemCode, place: Place) => Error,
): Job | undefined {
  const place = locator.locate(args[index]);
  if (!place) return undefined;
  if (isReadOnly(place)) {
    const failure = effect === 'create' || place.unfollowed ? undefined : place.failure;
    return failing(refusal(failure ?? 'EROFS', place));
  }
  try {
    if (place.mount?.kind === 'overlay' && effect !== 'remove' && !isCopyingUp) copyUp(place, locator);
  } catch (error) {
    return failing(error);
  }
  return passOn(args, index, place);
}

function writing(syscall: string, effect: Effect, suffix = ''): Route {
  return (args, locator) =>
    guard(args, 0, locator, effect, (code, place) => systemError(code, syscall, place.given + suffix));
}

/** For a call with a source and a destination, whose errors name both. */
export function pairError(args: unknown[], syscall: string): (code: SystemCode) => Error {
  return (code) => systemError(code, syscall, pathText(args[0]), pathText(args[1]));
}

export const openForWriting: Route = writing('open', 'create');

const makeFolder = writing('mkdir', 'create');
const makeTemporary = writing('mkdtemp', 'create', 'XXXXXX');
const remove = writing('rm', 'remove');

export const writeRoutes: Routes = {
  writeFile: openForWriting,
  appendFile: openForWriting,
  truncate: writing('open', 'change'),
  chmod: writing('chmod', 'change'),
  lchmod: writing('open', 'change'),
  chown: writing('chown', 'change'),
  lchown: writing('lchown', 'change'),
  utimes: writing('utime', 'change'),
  lutimes: writing('lutime', 'change'),
  unlink: writing('unlink', 'remove'),
  rmdir: writing('rmdir', 'remove'),
  mkdtemp: makeTemporary,
  mkdtempDisposable: makeTemporary,
  mkstemp: writing('mkstemp', 'create', 'XXXXXX'),
  mkdir(args, locator) {
    const place = locator.locate(args[0]);
    if (!place?.entry || place.isReal) return makeFolder(args, locator);
    const isSatisfied = place.entry.kind === 'folder' && toOptions(args[1]).recursive;
    if (!isSatisfied) return failing(systemError('EEXIST', 'mkdir', place.given));
    return isReadOnly(place) ? () => undefined : makeFolder(args, locator);
  },
  rm(args, locator) {
    const place = locator.locate(args[0]);
    const isSatisfied = place && isReadOnly(place) && !place.unfollowed && toOptions(args[1]).force;
    return isSatisfied ? () => undefined : remove(args, locator);
  },
  rename(args, locator) {
    const refusal = pairError(args, 'rename');
    const source = locator.locate(args[0]);
    if (source?.entry && !source.isReal) return failing(refusal('EROFS'));
    return guard(args, 0, locator, 'remove', refusal) ?? guard(args, 1, locator, 'create', refusal);
  },
  link(args, locator) {
    const refusal = pairError(args, 'link');
    const source = locator.locate(args[0]);
    const refused = guard(args, 1, locator, 'create', refusal);
    if (refused || !source || source.isReal) return refused ?? passOn(args, 0, source);
    // This is the answer on which callers fall back to a copy.
    return failing(refusal(source.failure ?? 'EXDEV'));
  },
  symlink: (args, locator) => guard(args, 1, locator, 'create', pairError(args, 'symlink')),
};
