import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { assets, bakeFile, NoSuchFileError } from 'baked-pack/runtime';
import { pack, packFiles, run } from '../../support/executables.mjs';
import { makeFolder, withLinks } from '../../support/folders.mjs';
import { root } from '../../support/programs.mjs';
import { noise, numbers } from '../fs-view/sample-files.mjs';

bakeFile('docs/café.txt', 'text');
bakeFile('/docs-old.txt', 'old');

function outputOf({ status, stdout, stderr }) {
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

const installed = { 'node_modules/baked-pack': { link: root } };
const printing = (expression) =>
  `const { assets } = require('baked-pack/runtime'); (async () => console.log(JSON.stringify(${expression})))();`;

test('a path may be spelled in any way, and each get has its own position', () => {
  for (const spelling of ['docs/café.txt', '/docs/cafe\u0301.txt', './docs//x/../café.txt']) {
    const file = assets.get(spelling);
    assert.deepEqual([file.path, file.read(Buffer.alloc(9))], ['/docs/café.txt', 4]);
  }
  for (const other of ['docs', '../docs/café.txt', 'docs/café.txt/', '', '__proto__']) {
    assert.deepEqual([assets.has(other), assets.find(other)], [false, undefined], other);
  }
});

test('folders can be listed and looked at', () => {
  assert.deepEqual(assets.list(), ['/docs-old.txt', '/docs/café.txt']);
  assert.deepEqual([assets.list('docs/'), assets.list('none')], [['/docs/café.txt'], []]);
  assert.deepEqual(assets.readFolder('docs'), [{ name: 'café.txt', type: 'file' }]);
  assert.deepEqual([assets.stat('docs'), assets.stat('docs-old.txt').size], [{ type: 'folder', path: '/docs' }, 3]);
  for (const method of ['get', 'stat', 'readFolder']) assert.throws(() => assets[method]('none'), NoSuchFileError);
});

test('with no folder named, the error says how to name one', () => {
  assert.throws(() => assets.get('logo.svg'), /no asset at "logo.svg".*"baked-pack": \{ "assets": "public" \}/);
});

test('bakeFile replaces a file for later readers only', () => {
  const earlier = assets.get('docs-old.txt');
  bakeFile('docs-old.txt', 'new');
  assert.deepEqual([earlier.text(), assets.get('docs-old.txt').text()], ['old', 'new']);
});

test('the callback form closes the file, however the callback ends', async () => {
  const files = [];
  const using = (use) => assets.get('docs/café.txt', (file) => files.push(file) && use(file));
  assert.equal(
    using((file) => file.text()),
    'text',
  );
  assert.equal(await using((file) => Promise.resolve().then(() => file.text())), 'text');
  assert.throws(() => using(() => assert.fail('thrown')), /thrown/);
  await assert.rejects(
    using(async () => assert.fail('rejected')),
    /rejected/,
  );
  assert.deepEqual(
    files.map((file) => file.closed),
    [true, true, true, true],
  );
});

test('one program sees the same assets under node and packed', withLinks, () => {
  const settings = { assets: ['public', 'my docs:/a/b'], exclude: '*.map', mime: { ts: 'text/typescript' } };
  const app = makeFolder({
    ...installed,
    'package.json': `\uFEFF${JSON.stringify({ main: 'src/main.js', 'baked-pack': settings }, null, 2).replaceAll('\n', '\r\n')}`,
    'src/main.js': printing(`[assets.readFolder('a'), assets.list().map((path) =>
      assets.get(path, (file) => [file.path, file.mimeType, file.digest, file.text()]))]`),
    'public/x.ts': 'x',
    'public/x.map': '',
    'public/.env': '',
    'public/.well-known/y': 'y',
    'my docs/e\u0301.md': 'z',
  });
  const live = outputOf(run(process.execPath, [app]));
  assert.deepEqual(
    live[1].map(([name, type]) => `${name} ${type}`),
    ['/.well-known/y application/octet-stream', '/a/b/é.md text/markdown', '/x.ts text/typescript'],
  );
  const executable = pack(app, ['.']);
  fs.rmSync(app, { recursive: true });
  assert.deepEqual(outputOf(run(executable)), live);
});

test('the settings of `baked-pack dev` win over package.json', withLinks, () => {
  const app = makeFolder({
    ...installed,
    'package.json': { 'baked-pack': { assets: 'one' } },
    'index.js': printing('assets.list()'),
    'one/a': '',
    'two/.b': '',
  });
  const settings = { appFolder: app, assets: [{ folder: path.join(app, 'two'), prefix: '/x' }], dotfiles: true };
  assert.deepEqual(outputOf(run(process.execPath, [app], { env: { BAKED_PACK_DEV: JSON.stringify(settings) } })), [
    '/x/.b',
  ]);
});

test('in an executable, view() is the stored form and all else is a copy that may be changed', () => {
  const script = `
    import { Writable } from 'node:stream';
    import { gunzipSync } from 'node:zlib';
    import { assets } from 'baked-pack/runtime';
    const vandal = new Writable({ write: (chunk, encoding, done) => done(void chunk.fill(0)) });
    const results = {};
    for (const path of assets.list()) {
      using file = assets.get(path);
      const content = file.toEncoded();
      file.buffer().fill(0);
      for (const chunks of [file, file.stream(1), file.webStream()]) for await (const chunk of chunks) chunk.fill(0);
      for (const stored of [true, false]) await file.writeTo(vandal, { stored });
      const viewed = file.storedEncoding === 'gzip' ? gunzipSync(file.view()) : file.view();
      const isIntact = file.toEncoded() === content && viewed.toString('base64url') === content;
      const isShared = file.view().buffer === assets.get('a.txt').view().buffer;
      results[path] = [file.storedEncoding, file.compressed, file.compressedSize < file.size, isIntact, isShared];
    }
    console.log(JSON.stringify(results));`;
  const files = { 'public/a.txt': numbers(100_000), 'public/b.bin': noise(200_000), 'public/c.gz': gzipSync('c') };
  const executable = packFiles({ 'index.mts': script, ...files }, ['index.mts', '--assets', 'public']);
  assert.deepEqual(outputOf(run(executable)), {
    '/a.txt': ['gzip', false, true, true, true],
    '/b.bin': ['identity', false, false, true, true],
    '/c.gz': ['identity', true, false, true, true],
  });
});
