import fs = require('node:fs');

import type { ArchiveEntry } from '../archive/types';
import { IN_RELEASE } from '../data/layout';
import { bytesOf, encodeName, encodingOf, type Options, onlyReads, toOptions } from './arguments';
import { codedError, systemError } from './errors';
import { CallbackValues } from './forms';
import type { Locator, Place } from './locator';
import { OpenFile } from './open-file';
import { realFs } from './real-fs';
import { entryAt, passOn, type Route, type Routes, reading } from './route';
import { fileSystemStats, statsOf } from './stats';
import { openForWriting } from './write-routes';

const { W_OK, X_OK, O_DIRECTORY } = fs.constants;
const EXECUTE_BITS = 0o111;

function intoOwnBuffer(content: Buffer, given: NonNullable<Options['buffer']>): Buffer {
  const target = bytesOf(typeof given === 'function' ? given(content.length) : given);
  if (target.length >= content.length) return target.subarray(0, content.copy(target));
  const message = `The property 'options.buffer' is smaller than the file size of ${content.length} bytes.`;
  throw codedError('ERR_INVALID_ARG_VALUE', message, TypeError);
}

/** What `readFile` returns for these options. */
export function fileResult(read: () => Buffer, options: Options): Buffer | string {
  const encoding = encodingOf(options);
  const content = options.buffer ? intoOwnBuffer(read(), options.buffer) : read();
  return encoding ? content.toString(encoding as BufferEncoding) : content;
}

function contentAt(place: Place): Buffer {
  const entry = entryAt(place, 'open');
  if (entry.kind === 'folder') throw systemError('EISDIR', 'read');
  return entry.content();
}

const readPath = reading((place, args) => fileResult(() => contentAt(place), toOptions(args[1])));

const readFile: Route = (args, locator) => {
  const options = toOptions(args[1]);
  const file = OpenFile.find(args[0]);
  if (file) return () => fileResult(() => file.readToEnd(), options);
  return (onlyReads(options.flag) ? readPath : openForWriting)(args, locator);
};

/** The route of `open`, which gives a descriptor or a FileHandle. */
export function opening(present: (file: OpenFile) => unknown): Route {
  const openForReading = reading((place, [, flags]) => {
    const entry = entryAt(place, 'open');
    const wantsFolder = typeof flags === 'number' && (flags & O_DIRECTORY) !== 0;
    if (wantsFolder && entry.kind !== 'folder') throw systemError('ENOTDIR', 'open', place.given);
    return present(new OpenFile(entry));
  });
  return (args, locator) => (onlyReads(args[1]) ? openForReading : openForWriting)(args, locator);
}

/** Relative, so that it also holds in a copy of the folder. */
function linkText(link: ArchiveEntry, { paths }: Locator): string {
  return paths.relative(paths.dirname(`/${link.path}`), `/${link.target}`) || '.';
}

/** The asynchronous `stat` has this option only in later Nodes. */
const hasAsyncNoEntry = (): boolean => realFs.stat.toString().includes('throwIfNoEntry');

function statting(syscall: 'stat' | 'lstat'): Route {
  return (args, locator) => {
    const place = locator.locate(args[0]);
    const isBakedLink = syscall === 'lstat' && place?.kept !== undefined && place.unfollowed?.kind === 'link';
    if (!place || (place.isReal && !isBakedLink)) return passOn(args, 0, place);
    const { bigint, throwIfNoEntry } = toOptions(args[1]);
    return (form) => {
      const link = syscall === 'lstat' && place.unfollowed?.kind === 'link' && place.unfollowed;
      if (link) return statsOf(link, bigint, Buffer.byteLength(linkText(link, locator)));
      const mayMiss = throwIfNoEntry === false && (form === 'sync' || (syscall === 'stat' && hasAsyncNoEntry()));
      return mayMiss && !place.entry ? undefined : statsOf(entryAt(place, syscall), bigint);
    };
  };
}

function access(place: Place, [, mode]: unknown[], { data }: Locator): void {
  const entry = entryAt(place, 'access');
  const wanted = typeof mode === 'number' ? mode : 0;
  const isWritable = (): boolean | undefined =>
    place.mount?.kind === 'overlay' || (place.kept !== undefined && !entry.isPublic && data?.isWritable());
  if (wanted & W_OK && !isWritable()) throw systemError('EROFS', 'access', place.given);
  const isRunnable = process.platform === 'win32' || entry.mode & EXECUTE_BITS;
  if (wanted & X_OK && !isRunnable) throw systemError('EACCES', 'access', place.given);
}

function firstMissing(place: Place, locator: Locator): Place {
  const parent = place.entry ? undefined : locator.locate(locator.paths.dirname(place.absolute));
  return parent?.failure && !parent.isReal ? firstMissing(parent, locator) : { ...place, given: place.absolute };
}

/** A file of the data folder keeps the name of the root that it was asked by, as its baked neighbours do. */
function writtenRealPath(place: Place, locator: Locator): string {
  const file = place.redirect ?? place.absolute;
  const { data, paths } = locator;
  if (place.kept === undefined || !data || !realFs.lstatSync(file, { throwIfNoEntry: false }))
    return realFs.realpathSync(file);
  const [real, top] = [realFs.realpathSync(file), data.exists ? realFs.realpathSync(data.folder) : data.folder];
  if (!(real + paths.sep).startsWith(top + paths.sep)) return real;
  const relative = paths.relative(top, real).replaceAll(paths.sep, '/').replace(IN_RELEASE, '');
  return locator.pathOf({ path: relative ? `${data.root}/${relative}` : data.root }, place.mount);
}

/** The errors differ, since Node's plain `realpath` is written in JavaScript and calls `lstat` on each name. */
export function realPathRoute(syscall: 'lstat' | 'realpath'): Route {
  return (args, locator) => {
    const place = locator.locate(args[0]);
    if (!place || (place.isReal && place.kept === undefined)) return passOn(args, 0, place);
    return () => {
      const found = place.isReal && !place.entry ? writtenRealPath(place, locator) : undefined;
      const entry = (): ArchiveEntry => entryAt(syscall === 'lstat' ? firstMissing(place, locator) : place, syscall);
      return encodeName(found ?? locator.pathOf(entry(), place.mount), toOptions(args[1]));
    };
  };
}

export const blobRoute: Route = reading((place, args) => {
  if (place.entry?.kind !== 'file') throw codedError('ERR_INVALID_ARG_VALUE', 'Unable to open file as blob', TypeError);
  return new Blob([place.entry.content() as Buffer<ArrayBuffer>], { type: toOptions(args[1]).type });
});

export const readRoutes: Routes = {
  readFile,
  open: opening((file) => file.descriptor),
  stat: statting('stat'),
  lstat: statting('lstat'),
  statfs: reading((place, args) => entryAt(place, 'statfs') && fileSystemStats(toOptions(args[1]).bigint)),
  access: reading(access),
  exists(args, locator) {
    const place = locator.locate(args[0]);
    if (!place || place.isReal) return passOn(args, 0, place);
    const exists = place.entry !== undefined;
    return (form) => (form === 'sync' ? exists : new CallbackValues([exists]));
  },
  readlink: reading((place, args, locator) => {
    const link = place.unfollowed ?? entryAt(place, 'readlink');
    if (link.kind !== 'link') throw systemError('EINVAL', 'readlink', place.given);
    return encodeName(linkText(link, locator), toOptions(args[1]));
  }),
  realpath: realPathRoute('lstat'),
};
