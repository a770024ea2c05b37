import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { BakedFile, diskSource, memorySource, overlaySource } from 'baked-pack/runtime';
import { makeFolder, withLinks, writeFiles } from '../../support/folders.mjs';

const text = (source, path) => new BakedFile(source.find(path)).text();
const names = (source, path = '/') => source.readFolder(path).map(({ name }) => name);

test('a disk source never leaves its folder', withLinks, () => {
  const folder = makeFolder({
    'secret.txt': 'secret',
    'site-other/a.txt': 'secret',
    'site/a.txt': 'a',
    'site/inside': { link: 'a.txt' },
    'site/out': { link: '../secret.txt' },
    'site/up': { link: '..' },
    'site/sibling': { link: '../site-other' },
    'site/broken': { link: 'nothing' },
    'site/sub/loop': { link: '..' },
    'site/circle': { link: 'circle' },
  });
  const source = diskSource(`${folder}/site`, { dotfiles: true });
  const paths = [
    '/../secret.txt',
    '/..\\secret.txt',
    `/${folder}/secret.txt`,
    '/C:/secret.txt',
    '/a.txt\0',
    '/a.txt/b',
  ];
  const links = ['/out', '/up/secret.txt', '/up/site/a.txt', '/sibling/a.txt', '/broken', '/circle', '/sub/loop/a.txt'];
  for (const path of [...paths, ...links, `/${'x'.repeat(5000)}`]) assert.equal(source.find(path), undefined, path);
  assert.deepEqual([names(source), names(source, '/sub')], [['a.txt', 'inside', 'sub'], []]);
  assert.equal(text(source, '/inside'), 'a');
});

test('a disk source finds a decomposed name by its composed form', () => {
  const source = diskSource(makeFolder({ ['é/한.txt'.normalize('NFD')]: 'found' }));
  assert.deepEqual([text(source, '/é/한.txt'), names(source)], ['found', ['é']]);
});

test('a disk source hides dotfiles and excluded paths, and takes MIME overrides', () => {
  const folder = makeFolder({ '.env': '', '.git/HEAD': '', '.well-known/a': '', 'a.map': '', 'old/b': '', 'c.TS': '' });
  const source = diskSource(folder, { exclude: ['*.map', 'old'], mime: { '.ts': 'text/typescript' } });
  assert.deepEqual(names(source), ['.well-known', 'c.TS']);
  for (const path of ['/.env', '/.git/HEAD', '/a.map', '/old/b']) assert.equal(source.find(path), undefined, path);
  assert.equal(source.find('/c.TS').mimeType, 'text/typescript');
  assert.ok(diskSource(folder, { dotfiles: true }).find('/.git/HEAD'));
});

test('a disk source gives one entry until the file changes', () => {
  const folder = makeFolder({ a: 'one' });
  fs.utimesSync(`${folder}/a`, 1, 1);
  const source = diskSource(folder);
  const before = source.find('/a');
  assert.equal(source.find('/a'), before);
  assert.equal(before.digest, '7692c3ad3540bb803c020b3aee66cd8887123234ea0c6e7143c0add73ff431ed');
  writeFiles(folder, { a: 'two' });
  assert.notEqual(source.find('/a').version, before.version);
  assert.equal(text(source, '/a'), 'two');
});

test('a memory source keeps its own copy, and refuses a file where a folder is', () => {
  const bytes = Buffer.from('kept');
  const source = memorySource({ 'a/b.txt': bytes });
  bytes.fill(0);
  assert.deepEqual([text(source, '/a/b.txt'), source.readFolder('/')], ['kept', [{ name: 'a', type: 'folder' }]]);
  assert.throws(() => memorySource({ 'a/b': '', a: '' }), /it is a folder/);
  assert.throws(() => memorySource({ a: '', 'a/b': '' }), /"\/a" is a file/);
  assert.throws(() => memorySource({ a: 1 }), /must be a string or a Uint8Array/);
});

test('in an overlay the first source wins, and folders merge', () => {
  const top = memorySource({ a: 'top', 'shared/one': '', file: '', 'folder/x': '' });
  const source = overlaySource(top, memorySource({ a: 'bottom', 'shared/two': '', 'file/y': '', folder: '' }));
  assert.deepEqual([text(source, '/a'), names(source, '/shared')], ['top', ['one', 'two']]);
  assert.deepEqual([source.isFolder('/file'), source.find('/folder')], [false, undefined]);
  assert.deepEqual([source.fixed, overlaySource(top, diskSource('.')).fixed], [true, false]);
});
