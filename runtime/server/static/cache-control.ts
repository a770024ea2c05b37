import type { FileEntry } from '../../files/file-source';

const IMMUTABLE = 'max-age=31536000, immutable';
const PAGE_TYPES = ['text/html', 'application/xhtml+xml'];

/** "main.3f2a1b9c.js", "3f2a1b9c4d5e6f70.woff2". */
const HEX_HASH = /(?:^|[._-])([\da-f]{8,64})(?=\.)/g;
/** A date or a serial number with a letter after it, such as "20240101a", is hexadecimal too. */
const NUMBER_OR_WORD = /^(?:\d+|\d{8}[a-f]\d?|[a-f]+\d{0,2}|[a-f]+(?:19|20)\d\d)$/;
/** Eight characters of base 64 or base 32 before the extension: "index-BxK3_a9Z.js", "chunk-5XKQ2ZJW.js.map". */
const SHORT_HASH = /.[.-]([\w-]{8})\.[a-z\d]+(?:\.map)?$/;
const WORDS_AND_NUMBERS = /[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g;
/** People's names for things ("SemiBold", "Win64bit") change between letters, capitals and digits less often. */
const MIN_RANDOM_PIECES = 4;
const BUNDLER_OUTPUT = /\/assets\/[^/]+\.(?:js|css)$/;
const TWO_WORDS = /^(?:[A-Z]?[a-z]?[aeiouy][a-z]?[aeiouy]?[a-z]?){1,2}$/;

function looksRandom(token: string, path: string): boolean {
  if (!/[A-Z]/.test(token) || /\d{4}/.test(token)) return false;
  if ((token.match(WORDS_AND_NUMBERS)?.length ?? 0) >= MIN_RANDOM_PIECES) return true;
  // Where bundlers put their output, less evidence will do.
  return BUNDLER_OUTPUT.test(path) && /[a-z\d].*[A-Z]|[A-Z]{2}.*[a-z\d]/.test(token) && !TWO_WORDS.test(token);
}

/** True if the name holds a hash of the content. In doubt it is false, which costs a revalidation a week. */
export function hasHashedName(path: string): boolean {
  const name = path.slice(path.lastIndexOf('/') + 1);
  if ([...name.matchAll(HEX_HASH)].some(([, token = '']) => !NUMBER_OR_WORD.test(token))) return true;
  const token = SHORT_HASH.exec(name)?.[1];
  return token !== undefined && looksRandom(token, path);
}

export function cacheControl(entry: FileEntry, maxAge: number | false): string | undefined {
  if (maxAge === false) return undefined;
  if (maxAge === 0 || PAGE_TYPES.includes(entry.mimeType)) return 'no-cache';
  // Not "public", which would let a shared cache keep a file that sits behind a login.
  return hasHashedName(entry.path) ? IMMUTABLE : `max-age=${maxAge}`;
}
