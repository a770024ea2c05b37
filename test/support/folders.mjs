import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { skipUnless } from './programs.mjs';

// The native form also spells out Windows' short names, such as RUNNER~1.
const scratch = fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), 'baked-test-')));
fs.chmodSync(scratch, 0o755);
// Windows holds on to a program's file for a moment after it has ended.
process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));

/** Writes { 'a/b.txt': content }. An object is written as JSON, and { link } as a symbolic link. */
export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    if (typeof content === 'string' || content instanceof Uint8Array) fs.writeFileSync(file, content);
    else if (typeof content.link === 'string') fs.symlinkSync(content.link, file);
    else fs.writeFileSync(file, JSON.stringify(content));
  }
  return folder;
}

/** A new folder with these files, removed when the test file ends. */
export function makeFolder(files = {}) {
  return writeFiles(fs.mkdtempSync(path.join(scratch, 'f-')), files);
}

function canLink() {
  try {
    return fs.existsSync(path.join(makeFolder({ here: { link: '.' } }), 'here'));
  } catch {
    return false;
  }
}

/** Options for a test that makes symbolic links, which Windows allows only to some users. */
export const withLinks = { skip: skipUnless(canLink(), 'needs the right to make symbolic links') };
