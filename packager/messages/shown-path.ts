import path from 'node:path';

/** A path as a message shows it: from the working directory if it lies there or near, else whole. */
export function shownPath(file: string): string {
  const relative = path.relative(process.cwd(), file).replaceAll(path.sep, '/');
  if (relative === '') return '.';
  if (path.isAbsolute(relative) || relative.startsWith('../../')) return file;
  return /^\.\.(\/|$)/.test(relative) ? relative : `./${relative}`;
}

export function quotedForShell(word: string): string {
  return /^[\p{L}\p{N}@%+=:,./_-]+$/u.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** A path for a remedy that the user may paste. */
export const shownArgument = (file: string): string => quotedForShell(shownPath(file));
