// The view is installed in this process, over an archive made of a folder.
import assert from 'node:assert/strict';
import fs, { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { afterEach, test } from 'node:test';
import { getSystemErrorMap, promisify } from 'node:util';
import { bakedRoot } from '#runtime/archive/baked-tree';
import { installFsView, installPromisesView } from '#runtime/fs-view/index';
import { makeFolder, withLinks, writeFiles } from '../../support/folders.mjs';
import { withSlashes } from '../../support/programs.mjs';
import { folderArchive } from './folder-archive.cjs';

const source = makeFolder({
  'app/public/a.txt': 'baked a',
  'app/public/b.txt': 'baked b',
  'app/public/images/logo.svg': '<svg/>',
  'app/addon.node': 'baked addon',
  'settings.env': 'BAKED_NEW="new"\nPATH=other\n',
  'app/alias.node': { link: 'addon.node' },
  'app/cycle/self': { link: '.' },
  'app/cycle/text': { link: '../public/a.txt' },
});
const ROOT = bakedRoot(process.platform);
const mounts = [{ realPath: ROOT, archivePath: 'files', kind: 'root' }];
installFsView(folderArchive(source, ['app/addon.node']), { mounts });
installPromisesView();
afterEach(() => mounts.splice(1));

const file = path.join(ROOT, 'app/public/a.txt');
const text = (name) => fs.readFileSync(name, 'utf8');
const listAll = (folder) => fs.readdirSync(folder, { recursive: true }).map(withSlashes);

function mount(kind, archivePath, realPath) {
  mounts.push({ realPath, archivePath, kind });
  return realPath;
}
const overlay = (files) => mount('overlay', 'files/app/public', path.join(makeFolder(files), 'public'));

test('named imports that were bound earlier see baked files', async () => {
  assert.equal(readFileSync(file, 'utf8'), 'baked a');
  assert.equal(await readFile(file, 'utf8'), 'baked a');
});

test('every write below the root fails with EROFS, in every form', async () => {
  const real = path.join(makeFolder({ real: 'x' }), 'real');
  const [errno] = [...getSystemErrorMap()].find(([, [code]]) => code === 'EROFS');
  const fresh = `${ROOT}/app/fresh`;
  const calls = [
    ...['writeFile', 'appendFile'].flatMap((name) => [file, fresh].map((target) => [name, target, 'x'])),
    ...['w', 'a', 'r+', fs.constants.O_RDWR].map((flags) => ['open', file, flags]),
    ...['chown', 'lchown', 'utimes', 'lutimes'].map((name) => [name, file, 1, 1]),
    ...['truncate', 'unlink', 'rm'].map((name) => [name, file]),
    ...['copyFile', 'cp', 'rename', 'link', 'symlink'].map((name) => [name, real, fresh]),
    ['readFile', file, { flag: 'a+' }],
    ['copyFile', file, fresh],
    ['cp', `${ROOT}/app/public`, fresh, { recursive: true }],
    ['rename', file, real],
    ['chmod', file, 0o600],
    ['access', file, fs.constants.W_OK],
    ['rmdir', `${ROOT}/app`],
    ['mkdir', `${fresh}/below`, { recursive: true }],
    ['mkdtemp', fresh],
  ];
  for (const [name, ...args] of calls) {
    const expected = { code: 'EROFS', errno, message: /^EROFS: read-only file system, \w+ '(\w:)?[\\/]/ };
    assert.throws(() => fs[`${name}Sync`](...args), expected, name);
    await assert.rejects(promisify(fs[name])(...args), expected, name);
    await assert.rejects(fs.promises[name](...args), expected, name);
  }
  const stream = fs.createWriteStream(fresh);
  assert.equal((await new Promise((resolve) => stream.on('error', resolve))).code, 'EROFS');
  assert.throws(() => fs.linkSync(file, `${real}2`), { code: 'EXDEV' });
  assert.deepEqual([text(file), text(real)], ['baked a', 'x']);
});

test('a real path that only looks like a baked one is left alone', () => {
  const folder = makeFolder({ '__baked__/app/public/a.txt': 'real' });
  const real = `${folder}/__baked__/app/public/a.txt`;
  fs.appendFileSync(real, '!');
  assert.equal(text(real), 'real!');
  assert.equal(fs.existsSync(`${ROOT}2`), false);
});

test('process.loadEnvFile reads a baked file, and keeps what is set', () => {
  const { PATH } = process.env;
  process.loadEnvFile(`${ROOT}/settings.env`);
  assert.deepEqual([process.env.BAKED_NEW, process.env.PATH], ['new', PATH]);
});

test('the stack of an error starts at its caller', () => {
  assert.throws(() => text(`${ROOT}/missing`), { stack: /^Error: ENOENT.*\n.*\n\s+at text / });
});

test('baked descriptors differ from each other and from real ones', () => {
  const descriptors = [file, file, process.execPath].map((name) => fs.openSync(name));
  assert.equal(new Set(descriptors).size, 3);
  assert.deepEqual(descriptors.slice(0, 2).map(text), ['baked a', 'baked a']);
  for (const descriptor of descriptors) fs.closeSync(descriptor);
});

test('files of one size have dates that differ, lie in the past and never change', () => {
  const [first, second] = ['a', 'b'].map((name) => fs.statSync(`${ROOT}/app/public/${name}.txt`));
  assert.equal(first.size, second.size);
  assert.notEqual(first.mtime.toUTCString(), second.mtime.toUTCString());
  assert.equal(first.mtime.toISOString(), '2025-02-15T06:16:33.428Z');
});

test('a copy holds the targets of links, and a loop of links stays inside it', withLinks, () => {
  const copy = path.join(makeFolder(), 'copy');
  fs.cpSync(`${ROOT}/app/cycle`, copy, { recursive: true });
  assert.ok(fs.lstatSync(`${copy}/text`).isFile());
  assert.equal(text(`${copy}/self/text`), 'baked a');
  const names = listAll(`${ROOT}/app/cycle`);
  assert.deepEqual(names, ['self', 'text', 'self/self', 'self/text']);
});

test('a mirror gives unpacked files from the disk, and the others from the archive', withLinks, () => {
  const mirror = mount('mirror', 'files', makeFolder({ 'app/addon.node': 'real addon' }));
  assert.equal(text(`${mirror}/app/addon.node`), 'real addon');
  assert.equal(fs.realpathSync(`${mirror}/app/alias.node`), path.join(mirror, 'app/addon.node'));
  assert.ok(fs.lstatSync(`${mirror}/app/alias.node`).isSymbolicLink());
  assert.equal(text(`${mirror}/app/public/../addon.node`), 'real addon');
  assert.equal(text(`${mirror}/app/public/a.txt`), 'baked a');
  assert.equal(fs.realpathSync(`${mirror}/app/cycle/text`), path.join(mirror, 'app/public/a.txt'));
  assert.deepEqual(fs.readdirSync(`${mirror}/app`), ['addon.node', 'alias.node', 'cycle', 'public']);
  fs.chmodSync(`${mirror}/app/addon.node`, 0o755);
  assert.throws(() => fs.writeFileSync(`${mirror}/app/new`, ''), { code: 'EROFS' });
});

test('in an overlay the disk wins, and listings merge', () => {
  const folder = overlay({ 'public/a.txt': 'real a', 'public/c.txt': 'real c' });
  assert.deepEqual(
    ['a', 'b', 'c'].map((name) => text(`${folder}/${name}.txt`)),
    ['real a', 'baked b', 'real c'],
  );
  assert.deepEqual(listAll(folder), ['a.txt', 'b.txt', 'c.txt', 'images', 'images/logo.svg']);
  const copy = makeFolder();
  fs.cpSync(folder, copy, { recursive: true });
  assert.deepEqual([text(`${copy}/a.txt`), text(`${copy}/images/logo.svg`)], ['real a', '<svg/>']);
});

test('a write in an overlay goes to the disk, with the folders and content that were shown', async () => {
  const folder = overlay();
  fs.writeFileSync(`${folder}/images/upload.png`, 'new');
  await fs.promises.appendFile(`${folder}/a.txt`, ', and more');
  mounts.pop();
  assert.deepEqual(listAll(folder), ['a.txt', 'images', 'images/upload.png']);
  assert.equal(text(`${folder}/a.txt`), 'baked a, and more');
});

test('deleting in an overlay removes the real files and shows the baked ones again', () => {
  const folder = overlay({ 'public/a.txt': 'real a', 'public/c.txt': 'real c' });
  fs.rmSync(folder, { recursive: true });
  assert.deepEqual([text(`${folder}/a.txt`), fs.existsSync(`${folder}/c.txt`)], ['baked a', false]);
});

test('relative paths reach an overlay, and follow chdir into a baked folder and out again', (t) => {
  const start = process.cwd();
  t.after(() => process.chdir(start));
  const home = writeFiles(path.dirname(overlay()), { 'own.txt': 'own' });
  process.chdir(home);
  assert.deepEqual([text('public/a.txt'), text('./public/../own.txt')], ['baked a', 'own']);

  process.chdir(`${ROOT}/app`);
  process.chdir('public');
  assert.deepEqual([process.cwd(), path.resolve('a.txt')], [path.dirname(file), file]);
  assert.deepEqual(
    [text('a.txt'), fs.existsSync('own.txt'), text(path.relative('', `${home}/own.txt`))],
    ['baked a', false, 'own'],
  );
  assert.throws(() => fs.writeFileSync('new.txt', ''), { code: 'EROFS' });
  assert.throws(() => process.chdir('a.txt'), { code: 'ENOTDIR' });

  process.chdir(home);
  assert.deepEqual([process.cwd(), text('own.txt')], [home, 'own']);
});
