import { pathText, toOptions } from './arguments';
import { copyToWorkingFolder, type Effect, keepInData } from './copy-up';
import { type SystemCode, systemError, withLine } from './errors';
import type { Locator, Place } from './locator';
import { failing, type Job, passOn, type Route, type Routes } from './route';

export type Refusal = (code: SystemCode, place: Place) => Error;

/** In the cache a change of mode does no harm, but what was written there would be lost. */
export function isReadOnly({ mount, kept, entry, isReal }: Place, effect?: Effect): boolean {
  if (!mount || mount.kind === 'overlay' || (isReal && mount.kind === 'mirror' && effect === 'change')) return false;
  return kept === undefined || Boolean(entry?.isPublic);
}

/** Turns the data folder's own refusal into the error of the call that met it. */
export function explained(error: unknown, refusal: Refusal, place: Place): unknown {
  const { remedy } = error as { remedy?: string };
  return remedy ? withLine(refusal('EROFS', place), `\n  ${remedy}`) : error;
}

/** Refuses the write to `args[index]`, or gets the real disk ready for it. */
export const guard: typeof prepare = (args, index, locator, effect, refusal) => {
  const refused = prepare(args, index, locator, effect, refusal);
  const { onWrite } = locator.surroundings;
  const file = onWrite && !refused && effect !== 'change' && pathText(args[index]);
  if (file) onWrite(file);
  return refused;
};

function prepare(args: unknown[], index: number, locator: Locator, effect: Effect, refusal: Refusal): Job | undefined {
  const place = locator.locate(args[index]);
  if (!place?.mount) return passOn(args, index, place);
  const isAbsent = !place.isReal && !place.unfollowed && place.mount.kind !== 'overlay';
  if (isAbsent && effect === 'change') return failing(refusal(place.failure ?? 'ENOENT', place));
  if (isReadOnly(place, effect)) return failing(refusal('EROFS', place));
  if (place.isReal && place.mount.kind === 'mirror' && effect === 'change') return passOn(args, index, place);
  try {
    const file =
      place.mount.kind === 'overlay' ? copyToWorkingFolder(place, effect, locator) : keepInData(place, effect, locator);
    if (file === undefined) return failing(refusal(place.failure ?? 'ENOENT', place));
    if (file !== place.absolute || place.redirect !== undefined) args[index] = file;
    return undefined;
  } catch (error) {
    return failing(explained(error, refusal, place));
  }
}

function writing(syscall: string, effect: Effect, suffix = ''): Route {
  return (args, locator) =>
    guard(args, 0, locator, effect, (code, place) => systemError(code, syscall, place.given + suffix));
}

/** For a call with a source and a destination, whose errors name both. */
export function pairError(args: unknown[], syscall: string): (code: SystemCode) => Error {
  const [source, destination] = args.map(pathText);
  return (code) => systemError(code, syscall, source, destination);
}

const openToChange = writing('open', 'write');
const openAnew = writing('open', 'replace');
const isFresh = (flags: unknown): boolean => typeof flags === 'string' && /[wx]/.test(flags);

export const openForWriting: Route = (args, locator) => (isFresh(args[1]) ? openAnew : openToChange)(args, locator);

/** The name is only the start of one, and the result is in the terms in which it was given. */
function temporary(syscall: string): Route {
  return (args, locator) => {
    const prefix = pathText(args[0]);
    if (prefix === undefined) return undefined;
    const probe = [`${prefix}XXXXXX`];
    const refused = guard(probe, 0, locator, 'write', (code, place) => systemError(code, syscall, place.given));
    if (probe[0] !== `${prefix}XXXXXX`) args[0] = probe[0]?.slice(0, -'XXXXXX'.length);
    return refused;
  };
}

const makeFolder = writing('mkdir', 'replace');
const makeFolders = writing('mkdir', 'folders');

export const writeRoutes: Routes = {
  writeFile: (args, locator) => (isFresh(toOptions(args[2]).flag ?? 'w') ? openAnew : openToChange)(args, locator),
  appendFile: openToChange,
  truncate: writing('open', 'change'),
  chmod: writing('chmod', 'change'),
  lchmod: writing('open', 'change'),
  chown: writing('chown', 'change'),
  lchown: writing('lchown', 'change'),
  utimes: writing('utime', 'change'),
  lutimes: writing('lutime', 'change'),
  mkdtemp: temporary('mkdtemp'),
  mkdtempDisposable: temporary('mkdtemp'),
  mkdir(args, locator) {
    const place = locator.locate(args[0]);
    const isRecursive = toOptions(args[1]).recursive;
    const make = isRecursive ? makeFolders : makeFolder;
    if (!place?.entry || place.isReal || place.mount?.isByName) return make(args, locator);
    if (place.entry.kind !== 'folder' || !isRecursive) return failing(systemError('EEXIST', 'mkdir', place.given));
    return place.mount?.kind === 'overlay' ? make(args, locator) : () => undefined;
  },
  link(args, locator) {
    const refusal = pairError(args, 'link');
    const source = locator.locate(args[0]);
    const refused = guard(args, 1, locator, 'write', refusal);
    if (refused || !source || source.isReal) return refused ?? passOn(args, 0, source);
    // This is the answer on which callers fall back to a copy.
    return failing(refusal(source.failure ?? 'EXDEV'));
  },
  symlink(args, locator) {
    const refused = guard(args, 1, locator, 'write', pairError(args, 'symlink'));
    // The kernel follows the link, and knows the root only as the data folder.
    const target = locator.paths.isAbsolute(pathText(args[0]) ?? '') ? locator.locate(args[0]) : undefined;
    const isKept = target?.kept !== undefined && target.mount?.kind !== 'overlay';
    return refused ?? (isKept ? guard(args, 0, locator, 'write', pairError(args, 'symlink')) : undefined);
  },
};
