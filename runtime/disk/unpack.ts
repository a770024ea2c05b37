import fs = require('node:fs');
import path = require('node:path');

import type { ArchiveEntry } from '../archive/types';
import { Mirror } from './mirror';
import { type CachePlace, cachePlaces } from './places';
import { attempt, keepInUse, markUsed, openStore, sweep, versionIn, WHOLE } from './store';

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

/** Looking at this many files would show in every start, so a check of them holds for a while. */
const MANY_FILES = 1000;
const CHECK_HOLDS_MS = 10 * 60 * 1000;

type Entries = () => readonly ArchiveEntry[];

function unpackInto(place: CachePlace, entries: Entries, key: string, attemptsLeft: number): string {
  try {
    const store = openStore(place.open());
    const version = versionIn(store, key);
    markUsed(version);
    attempt(() => sweep(store));
    const mirror = new Mirror(store, version);
    const whole = path.join(version, WHOLE);
    const age = Date.now() - (fs.lstatSync(whole, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    if (Math.abs(age) > CHECK_HOLDS_MS || !fs.existsSync(mirror.folder)) {
      const all = entries();
      mirror.fill(all);
      if (all.length > MANY_FILES) attempt(() => fs.writeFileSync(whole, '\n', { mode: 0o600 }));
    }
    keepInUse(version);
    return mirror.folder;
  } catch (error) {
    if (attemptsLeft <= 1 || !PASSING_ERRORS.has((error as NodeJS.ErrnoException).code ?? '')) throw error;
    return unpackInto(place, entries, key, attemptsLeft - 1);
  }
}

/**
 * Makes the entries, which are below files/, exist in one real folder that mirrors files/, and returns that folder.
 * The key is in hex, and differs whenever the entries do.
 */
export function unpack(given: readonly ArchiveEntry[] | Entries, knownKey?: string): string {
  const entries = typeof given === 'function' ? given : () => given;
  const key = knownKey ?? contentKey(entries());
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
