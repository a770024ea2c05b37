// The kinds of value in deploy.yml. What can't stay text in every file that it is written into is refused here.
import fs from 'node:fs';
import path from 'node:path';
import type { Entry } from './entry';

const MAX_PORT = 65535;

/** nginx has no way to escape "$", and ends a socket's path at ":". Globs and "%" mean things to logrotate and systemd. */
export const SERVER_PATH = /^(?!.*(?:^|\/)\.\.(?:\/|$))[\p{L}\p{M}\p{N} ._@+/-]+$/u;
export const SERVER_PATH_REMEDY = 'Use letters, digits, spaces and . _ @ + - / in it, and no "..".';
export const DOMAIN = /^[a-z\d_-]+(\.[a-z\d_-]+)+\.?$/i;
export const USER = /^\w[\w.@-]*$/;

export function checkName(entry: Entry, name: string): string {
  if (/^[a-z\d][\w-]{0,39}$/i.test(name)) return name;
  entry.fail(`${JSON.stringify(name)} can't be a name.`, 'Use up to 40 ASCII letters, digits, "-" and "_".');
}

export function readPort(entry: Entry | undefined): number | undefined {
  return entry?.integer(1, MAX_PORT);
}

export function readServerPath(entry: Entry): string {
  entry.matching(/^\//, 'Give an absolute path on the server.');
  return entry.matching(SERVER_PATH, SERVER_PATH_REMEDY);
}

export function readFolder(entry: Entry): string {
  const typed = entry.text().replace(/^~(\/+|$)/, './');
  if (!SERVER_PATH.test(typed)) entry.refuse(SERVER_PATH_REMEDY);
  const folder = path.posix.normalize(typed).replace(/\/$/, '');
  return folder === '' || folder === '.' ? entry.refuse('Give the app a folder of its own.') : folder;
}

export function readLocalPath(entry: Entry | undefined, base: string): string | undefined {
  if (!entry) return undefined;
  const file = path.resolve(base, entry.text());
  if (fs.existsSync(file)) return file;
  entry.fail(`"${entry.text()}" does not exist.`, `"${entry.key}" is a path, relative to this file.`);
}

export function readUrl(entry: Entry): URL {
  const url = URL.canParse(entry.text()) ? new URL(entry.text()) : undefined;
  if (url?.username || url?.password) entry.fail('"url" holds a user or a password.', 'Remove them.');
  const isOrigin = url && /^https?:\/\/([\w.-]+|\[[\da-f:]+\])(:\d+)?\/$/.test(url.href);
  return isOrigin ? url : entry.refuse('Give an address with no path, such as https://shop.example.com.');
}
