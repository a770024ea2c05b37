import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'baked-test-')));
fs.chmodSync(scratch, 0o755);
process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));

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
