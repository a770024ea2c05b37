import type { ArchiveEntry } from '../archive/types';
import { Mirror } from './mirror';
import { type CachePlace, cachePlaces } from './places';
import { attempt, keepInUse, markUsed, openStore, sweep, versionIn } from './store';

const KEY_LENGTH = 32;
const ATTEMPTS = 4;
/** What another process can cause by cleaning up, or on Windows by using a file, at the same moment. */
const PASSING_ERRORS = new Set(['ENOENT', 'ENOTEMPTY', 'EPERM', 'EBUSY']);

function contentKey(entries: readonly ArchiveEntry[]): string {
  const crypto: typeof import('node:crypto') = require('node:crypto');
  const lines = entries.map(({ path, kind, mode, digest, target }) =>
    JSON.stringify([path, kind, mode, digest, target]),
  );
  return crypto.createHash('sha256').update(lines.sort().join('\n')).digest('hex');
}

function unpackInto(place: CachePlace, entries: readonly ArchiveEntry[], key: string, attemptsLeft: number): string {
  try {
    const store = openStore(place.open());
    const version = versionIn(store, key);
    markUsed(version);
    attempt(() => sweep(store));
    const mirror = new Mirror(store, version);
    mirror.fill(entries);
    keepInUse(version);
    return mirror.folder;
  } catch (error) {
    if (attemptsLeft <= 1 || !PASSING_ERRORS.has((error as NodeJS.ErrnoException).code ?? '')) throw error;
    return unpackInto(place, entries, key, attemptsLeft - 1);
  }
}

/**
 * Makes the entries, which are below files/, exist in one real folder that mirrors files/, and returns that folder.
 * `key` is in hex, and differs whenever the entries do.
 */
export function unpack(entries: readonly ArchiveEntry[], key: string = contentKey(entries)): string {
  if (!/^[\da-f]+$/.test(key)) throw new TypeError(`The content key "${key}" is not in hex.`);
  const refusals: string[] = [];
  for (const place of cachePlaces()) {
    try {
      return unpackInto(place, entries, key.slice(0, KEY_LENGTH), ATTEMPTS);
    } catch (error) {
      refusals.push(`  ${place.folder}: ${(error as Error).message}`);
    }
  }
  const message = [
    'This program must unpack some files to run, and has no safe, writable place for them.',
    ...refusals,
    'Set BAKED_PACK_CACHE to a folder that this user, and no other, can write to.',
  ].join('\n');
  throw Object.assign(new Error(message), { code: 'ERR_BAKED_NO_CACHE' });
}
