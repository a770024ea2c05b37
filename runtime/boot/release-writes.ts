// Two releases must not write to the same files at once, and `baked-pack deploy` can't search the whole disk for them.
// So a release lists the files that it writes, a line each, in its own folder.
import fs from 'node:fs';
import path from 'node:path';
import { OWN_FOLDER } from '../data/layout';

/** For each thread. One that still exists is all that a deployment looks for. */
const MOST_LISTED = 1000;
/** The last would break a line of the list. */
const LEFT_OUT = [`/${OWN_FOLDER}/`, '/node_modules/', '\n'];
const { appendFileSync } = fs;

/** Returns the function to call with each path that the app writes to. */
export function listWritesIn(release: string): (file: string) => void {
  const os: typeof import('node:os') = require('node:os');
  const ignored = ['.', '../../shared/log', '/dev', '/proc', os.tmpdir(), process.env.BAKED_PACK_CACHE ?? '.'].map(
    (folder) => `${path.resolve(release, folder)}/`,
  );
  const listed = new Set<string>();
  return (given) => {
    if (listed.size >= MOST_LISTED) return;
    try {
      const file = path.resolve(given);
      if (listed.has(file) || ignored.some((folder) => file.startsWith(folder))) return;
      if (LEFT_OUT.some((part) => file.includes(part))) return;
      appendFileSync(path.join(release, 'written'), `${file}\n`, { mode: 0o600 });
      listed.add(file);
    } catch {
      // A full disk, or a child under another user, is no reason for the app's own write to fail.
    }
  };
}
