import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { BuildCache } from '#packager/disk/cache/build-cache';
import { sizeOfTree, trimProjects } from '#packager/disk/cache/trim';
import { cli, pack } from '../../support/executables.mjs';
import { makeFolder, writeFiles } from '../../support/folders.mjs';

const cache = makeFolder();
const options = { env: { BAKED_PACK_CACHE: cache } };
const digestOf = (bytes) => createHash('sha256').update(bytes).digest('hex');
const filesIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .map((name) => path.join(folder, name))
    .filter((file) => fs.statSync(file).isFile());

test('a change that keeps the size and the date is seen', async () => {
  const folder = makeFolder();
  for (const text of ['aaaa', 'bbbb']) {
    writeFiles(folder, { 'p/a.txt': text.repeat(999) });
    fs.utimesSync(path.join(folder, 'p/a.txt'), 1e9, 1e9);
    await sleep(100);
    const { files } = JSON.parse(cli(['inspect', pack(folder, ['--assets', 'p'], options), '--json']).stdout);
    assert.equal(files[0].digest, digestOf(text.repeat(999)));
  }
});

test('a damaged cache repairs itself', () => {
  const folder = makeFolder({ 'index.mjs': 'export {};', 'p/a.txt': 'text '.repeat(9999) });
  const build = () => digestOf(fs.readFileSync(pack(folder, ['.', '--assets', 'p'], options)));
  const expected = build();
  const damages = [
    (file) => file.endsWith('.pack') && fs.writeFileSync(file, fs.readFileSync(file).reverse()),
    (file) => file.endsWith('.pack') && fs.rmSync(file),
    (file) => fs.truncateSync(file, 40),
  ];
  for (const damage of damages) {
    filesIn(path.join(cache, 'contents')).forEach(damage);
    assert.equal(build(), expected);
  }
});

test('many builds keep a project small, and keep what is used', () => {
  const folder = makeFolder();
  const values = Array.from({ length: 40 }, () => randomBytes(1000));
  for (const [turn, value] of values.entries()) {
    const build = new BuildCache(folder, 'project');
    for (let earlier = 0; earlier < turn; earlier++)
      assert.deepEqual(build.read(build.get(`kept ${earlier}`).extents[0]), values[earlier]);
    assert.equal(build.get(`passing ${turn - 2}`), undefined);
    build.set(`kept ${turn}`, turn, [build.append(value)]);
    build.set(`passing ${turn}`, turn, [build.append(randomBytes(turn % 2 ? 100 : 20_000))]);
    build.save();
    build.close();
  }
  assert.ok(filesIn(folder).length <= 10);
  assert.ok(sizeOfTree(folder) < 3 * 40 * 1000);
});

test('the projects that were used longest ago make room', () => {
  const folder = makeFolder(
    Object.fromEntries(['old', 'recent', 'current'].map((name) => [`${name}/a.pack`, Buffer.alloc(1000)])),
  );
  fs.utimesSync(path.join(folder, 'old'), 1e9, 1e9);
  trimProjects(path.join(folder, 'current'), true, 2500);
  assert.deepEqual(fs.readdirSync(folder), ['current', 'recent']);
});

test('"cache clear" deletes what builds put there, and nothing else', () => {
  pack(makeFolder({ 'index.js': '' }), ['.'], options);
  writeFiles(cache, { 'mine.txt': '' });
  assert.match(cli(['cache'], options).stdout, /holds [\d.]+ MB for builds/);
  assert.equal(cli(['cache', 'clear'], options).status, 0);
  assert.deepEqual(fs.readdirSync(cache), ['mine.txt']);
});

test("a cache folder that can't be written is named", () => {
  const cwd = makeFolder({ 'index.js': '' });
  const cache = path.join(cwd, 'index.js/x');
  const { stderr } = cli(['build', '.'], { cwd, env: { BAKED_PACK_CACHE: cache } });
  assert.ok(stderr.startsWith(`error: The cache folder "${cache}" can't`), stderr);
  assert.match(stderr, /^error: The cache folder ".*index\.js.x" can't be used: .*\n {2}Set BAKED_PACK_CACHE/);
});
