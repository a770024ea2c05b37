// An Archive that holds a real folder as files/. Unlike a build, it keeps links and can mark any file `needsDisk`.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

exports.folderArchive = (folder, needsDisk = []) => {
  const entries = new Map();
  const archivePath = (file) => ['files', path.relative(folder, file)].filter(Boolean).join('/');

  function add(file) {
    const stats = fs.lstatSync(file);
    const kind = stats.isDirectory() ? 'folder' : stats.isFile() ? 'file' : 'link';
    const bytes = kind === 'file' ? fs.readFileSync(file) : Buffer.alloc(0);
    const names = kind === 'folder' ? fs.readdirSync(file).sort() : [];
    const children = names.map((name) => add(path.join(file, name)));
    const entry = {
      path: archivePath(file),
      name: path.basename(file),
      kind,
      id: entries.size,
      size: bytes.length,
      gzipped: false,
      digest: createHash('sha256').update(bytes).digest('hex'),
      mode: stats.mode & 0o100 ? 0o755 : 0o644,
      needsDisk: needsDisk.includes(path.relative(folder, file)),
      target: kind === 'link' ? archivePath(fs.realpathSync(file)) : '',
      children: () => children,
      stored: () => bytes,
      content: () => Buffer.from(bytes),
      read: (target, position) => bytes.subarray(position).copy(target),
    };
    entries.set(entry.path.normalize('NFC'), entry);
    return entry;
  }

  add(folder);
  return { find: (name) => entries.get(name.normalize('NFC')), entries: [...entries.values()] };
};
