import fs = require('node:fs');
import path = require('node:path');

import { codedError } from './errors';
import type { Locator } from './locator';
import { realFs } from './real-fs';

export type CopyOptions = fs.CopyOptions;

interface Copy {
  readonly options: CopyOptions;
  readonly locator: Locator;
}

/** Yields each answer of the filter, and is resumed with its value. So one walk serves `cp` and `cpSync`. */
type Walk = Generator<boolean | Promise<boolean>, void, boolean>;

function refusal(code: string, message: string, file: string): Error {
  return Object.assign(codedError(code, message), { syscall: 'cp', path: file });
}

function checkKinds(source: string, isFolder: boolean, destination: string, existing: fs.Stats | undefined): void {
  if (!existing || existing.isDirectory() === isFolder) return;
  const [code, what, withWhat] = isFolder
    ? ['ERR_FS_CP_DIR_TO_NON_DIR', 'non-directory', 'directory']
    : ['ERR_FS_CP_NON_DIR_TO_DIR', 'directory', 'non-directory'];
  throw refusal(code, `Cannot overwrite ${what} ${destination} with ${withWhat} ${source}`, destination);
}

function copyLeaf(source: string, stats: fs.Stats, destination: string, exists: boolean, options: CopyOptions): void {
  if (exists && options.force === false) {
    if (!options.errorOnExist) return;
    throw refusal('ERR_FS_CP_EEXIST', `Target already exists: ${destination} already exists`, destination);
  }
  if (exists) fs.rmSync(destination, { force: true });
  else fs.mkdirSync(path.dirname(destination), { recursive: true });
  if (stats.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(source), destination);
  else fs.copyFileSync(source, destination, options.mode);
  if (options.preserveTimestamps) fs.lutimesSync(destination, stats.atime, stats.mtime);
}

/** `above` maps each folder on the way, by its real path, to its copy. */
function* walk(source: string, destination: string, copy: Copy, above: ReadonlyMap<string, string>): Walk {
  const { options, locator } = copy;
  if (options.filter && !(yield options.filter(source, destination))) return;
  const place = locator.locate(source);
  const isKept = locator.locate(destination)?.kept !== undefined;
  if (place?.isReal !== false && !isKept && !fs.lstatSync(source).isDirectory()) {
    return realFs.cpSync(place?.redirect ?? source, path.resolve(destination), { ...options, filter: undefined });
  }
  // A link into the executable would lead nowhere for other programs, so its target is copied in its place.
  const own = fs.lstatSync(source);
  const keepsLink = options.verbatimSymlinks || (place?.isReal !== false && !options.dereference);
  const stats = keepsLink ? own : fs.statSync(source);
  const existing = fs.lstatSync(destination, { throwIfNoEntry: false });
  const isLinkToFolder = stats.isDirectory() && existing?.isSymbolicLink();
  if (!isLinkToFolder) checkKinds(source, stats.isDirectory(), destination, existing);
  if (!stats.isDirectory()) return copyLeaf(source, stats, destination, existing !== undefined, options);
  if (!options.recursive) {
    throw refusal('ERR_FS_EISDIR', `Recursive option not enabled, cannot copy a directory: ${source}`, source);
  }

  const realPath = fs.realpathSync(source);
  const earlierCopy = above.get(realPath);
  if (earlierCopy) {
    if (!existing)
      fs.symlinkSync(path.relative(path.dirname(destination), earlierCopy) || '.', destination, 'junction');
    return;
  }
  fs.mkdirSync(destination, { recursive: true });
  const onTheWay = new Map(above).set(realPath, destination);
  for (const name of fs.readdirSync(source)) {
    yield* walk(path.join(source, name), path.join(destination, name), copy, onTheWay);
  }
}

function runSync(steps: Walk): void {
  for (let step = steps.next(); !step.done; step = steps.next(step.value as boolean)) {
    if (!(step.value instanceof Promise)) continue;
    const message = 'Expected boolean to be returned from the "filter" function but got an instance of Promise.';
    throw codedError('ERR_INVALID_RETURN_VALUE', message, TypeError);
  }
}

async function runAsync(steps: Walk): Promise<void> {
  let step = steps.next();
  while (!step.done) step = steps.next(await step.value);
}

/** `fs.cp` for a source that is baked, in whole or in part. Node's own reads the disk from native code. */
export function copyTree(source: string, destination: string, copy: Copy, form: 'sync' | 'async'): unknown {
  const isInside = (path.resolve(destination) + path.sep).startsWith(path.resolve(source) + path.sep);
  if (isInside) {
    throw refusal('ERR_FS_CP_EINVAL', `Cannot copy ${source} to a subdirectory of self ${destination}`, destination);
  }
  return (form === 'sync' ? runSync : runAsync)(walk(source, destination, copy, new Map()));
}
