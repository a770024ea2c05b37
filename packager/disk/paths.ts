import fs from 'node:fs';
import path from 'node:path';

/** True for the folder itself too. Both are absolute and normalised. */
export function isInside(file: string, folder: string): boolean {
  if (!file.startsWith(folder)) return false;
  return file.length === folder.length || file[folder.length] === path.sep || folder.endsWith(path.sep);
}

export const withSlashes = (file: string): string => (path.sep === '/' ? file : file.replaceAll(path.sep, '/'));

/** The folder itself, then each one above it. */
export function ancestorsOf(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestorsOf(parent)];
}

export function nearestPackageFolder(folder: string): string | undefined {
  return ancestorsOf(folder).find((candidate) => statOf(path.join(candidate, 'package.json'))?.isFile());
}

/** Follows links. Undefined where there is nothing to follow them to. */
export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch (error) {
    if (/^(ENOTDIR|ELOOP|ENAMETOOLONG|ERR_INVALID_ARG_VALUE)$/.test((error as NodeJS.ErrnoException).code ?? ''))
      return undefined;
    throw error;
  }
}

/** Resolves the links above a file, but not one in its own name. The file needn't exist. */
export function withRealParent(file: string): string {
  const parent = path.dirname(file);
  if (parent === file) return file;
  return path.join(fs.existsSync(parent) ? fs.realpathSync(parent) : withRealParent(parent), path.basename(file));
}

/** Orders by UTF-16 code unit, which unlike the locale is the same everywhere. */
export const byCodeUnit = (one: string, other: string): number => (one < other ? -1 : Number(one > other));
