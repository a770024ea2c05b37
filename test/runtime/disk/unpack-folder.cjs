// node unpack-folder.cjs FOLDER: unpacks that folder's files, reads them back, and prints where they are.
//   AS_USER=ID       does so as another user
//   DIE_HALFWAY=1    is killed in the middle of a large file
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { unpack } = require('#runtime/disk/unpack');
const { folderArchive } = require('../fs-view/folder-archive.cjs');

const entries = folderArchive(process.argv[2]).entries.filter((entry) => entry.kind !== 'folder');
if (process.env.DIE_HALFWAY) {
  for (const entry of entries) {
    const { read } = entry;
    entry.read = (target, position) => (position > 0 ? process.kill(process.pid, 'SIGKILL') : read(target, position));
  }
}
if (process.env.AS_USER) process.setuid(Number(process.env.AS_USER));

const folder = unpack(entries);
for (const entry of entries.filter(({ kind, name }) => kind === 'file' && !name.endsWith('.db'))) {
  assert.ok(entry.content().equals(fs.readFileSync(path.join(folder, entry.path.slice('files'.length)))), entry.path);
}
console.log(folder);
