import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { cli, command, pack, run, serve, testCache } from '../../support/executables.mjs';
import { makeFolder, writeFiles } from '../../support/folders.mjs';
import { EXE, onPosix, root } from '../../support/programs.mjs';

const digestOf = (file) => createHash('sha256').update(fs.readFileSync(file)).digest('hex');
const manyFunctions = (name) =>
  Array.from({ length: 900 }, (_, at) => `exports.${name}${at} = (a) => new Map([[a, '${name}${at}']]);`).join('\n');
const project = {
  'app/index.ts': 'import "dep"; import "./big.js"; import "baked-pack/server"; console.log("first" as string);',
  'app/big.js': manyFunctions('own'),
  'app/node_modules/dep/index.js': manyFunctions('dep'),
  'public/a.txt': 'crumb '.repeat(100_000),
};
const ARGS = ['./app', '--assets', './public'];

test('the same inputs give the same bytes, from any folder, cache and time', () => {
  const [first, second] = [makeFolder(project), writeFiles(path.join(makeFolder(), 'deeper/with space'), project)];
  fs.utimesSync(path.join(second, 'public/a.txt'), 1e9, 1e9);
  const expected = pack(first, ARGS);
  const env = { BAKED_PACK_CACHE: makeFolder(), TZ: 'Asia/Tokyo', LANG: 'tr_TR.UTF-8' };
  assert.equal(
    digestOf(pack('/', [path.join(second, 'app'), '--assets', path.join(second, 'public')], { env })),
    digestOf(expected),
  );
  writeFiles(first, { 'app/big.js': manyFunctions('changed') });
  assert.notEqual(digestOf(pack(first, ARGS)), digestOf(expected));
  writeFiles(first, project);
  assert.equal(digestOf(pack(first, ARGS)), digestOf(expected));

  const plain = fs.readFileSync(pack(first, [...ARGS, '--compression', '0']));
  for (const place of [first, path.basename(first), path.resolve(root)])
    assert.equal(plain.includes(place), false, place);
});

test('the name of a folder outside the project stays out, unless the code could look there', () => {
  const assets = makeFolder({ 'a.txt': '' });
  const executable = pack(makeFolder({ 'index.js': '' }), ['.', '--assets', assets]);
  assert.equal(fs.readFileSync(executable).includes(path.basename(assets)), false);
});

test('a code cache is baked and accepted, and the source serves when V8 refuses it', () => {
  const folder = makeFolder({
    'index.js': `const { prototype } = require('vm').Script, { runInThisContext } = prototype;
      prototype.runInThisContext = function () { console.log(this.cachedDataRejected); return runInThisContext.call(this); };
      console.log(require('./big.js').own1(1).get(1));`,
    'big.js': manyFunctions('own'),
  });
  const executable = pack(folder, ['.']);
  assert.equal(run(executable).stdout, 'false\nown1\n');
  assert.equal(
    run(executable, [], { env: { NODE_OPTIONS: '--disallow-code-generation-from-strings' } }).stdout,
    'true\nown1\n',
  );
  assert.equal(run(pack(folder, ['.', '--no-code-cache'])).stdout, 'undefined\nown1\n');
});

test('a rebuild replaces a running executable', async (t) => {
  const folder = makeFolder({ 'p/index.html': 'old' });
  const rebuild = () => assert.equal(cli(['build', '--assets', 'p', '--out', 'site'], { cwd: folder }).status, 0);
  rebuild();
  const old = await serve(t, path.join(folder, 'site'));
  writeFiles(folder, { 'p/index.html': 'new' });
  rebuild();
  const fresh = await serve(t, path.join(folder, 'site'));
  assert.deepEqual(await Promise.all([old, fresh].map(async ({ url }) => (await fetch(url)).text())), ['old', 'new']);
});

for (const signal of ['SIGINT', 'SIGTERM', 'SIGKILL']) {
  test(`a build that ends by ${signal} leaves the earlier file, and no litter that lasts`, onPosix, async () => {
    const folder = makeFolder({ 'p/a.txt': 'a', out: 'earlier' });
    const held = path.join(makeFolder(), 'held');
    // The signing command holds the build at a point where its draft is complete.
    const args = [
      'build',
      '--assets',
      'p',
      '--out',
      'out',
      '--sign',
      `touch '${held}'; while [ -e '${held}' ]; do sleep 0.1; done; :`,
    ];
    const child = spawn(process.execPath, [command, ...args], {
      cwd: folder,
      env: { ...process.env, BAKED_PACK_CACHE: testCache },
      stdio: 'ignore',
    });
    const ended = once(child, 'exit');
    while (!fs.existsSync(held) && child.exitCode === null) await sleep(20);
    assert.equal(fs.readdirSync(folder).length, 3);
    child.kill(signal);
    assert.deepEqual(await ended, [null, signal]);
    fs.rmSync(held);
    assert.equal(fs.readFileSync(path.join(folder, 'out'), 'utf8'), 'earlier');
    if (signal === 'SIGKILL') cli(['build', '--assets', 'p', '--out', 'out'], { cwd: folder });
    assert.deepEqual(fs.readdirSync(folder), ['out', 'p']);
  });
}

test('a failed build leaves not even the folder that it made', () => {
  const folder = makeFolder({ 'index.js': 'let 1;' });
  assert.equal(cli(['build', '.', '--out', 'a/b/c'], { cwd: folder }).status, 1);
  assert.deepEqual(fs.readdirSync(folder), ['index.js']);
});

test('parallel builds of one project share an empty cache', async () => {
  const folder = makeFolder({ ...project, 'public/b.bin': randomBytes(50_000) });
  const env = { ...process.env, BAKED_PACK_CACHE: makeFolder() };
  const outputs = ['one', 'two', 'three', 'one'];
  const buildTo = (out) =>
    promisify(execFile)(process.execPath, [command, 'build', ...ARGS, '--out', out], { cwd: folder, env });
  await Promise.all(outputs.map(buildTo));
  await buildTo('after');
  assert.equal(new Set([...outputs, 'after'].map((name) => digestOf(path.join(folder, name + EXE)))).size, 1);
  assert.equal(run(path.join(folder, `after${EXE}`)).stdout, 'first\n');
});

test('build() prints nothing, reports progress, and leaves the process as it was', () => {
  const folder = makeFolder(project);
  const script = `
    const tasks = new Set();
    require(${JSON.stringify(path.join(root, 'dist/packager.js'))})
      .build({ app: 'app', assets: 'public', onProgress: ({ task }) => tasks.add(task) })
      .then(({ executables: [{ file, size }] }) => console.log(JSON.stringify([file, size.total, tasks.has('Compressing'), process.listenerCount('SIGINT')])));`;
  const { stdout, stderr } = run(process.execPath, ['-e', script], {
    cwd: folder,
    env: { ...process.env, BAKED_PACK_CACHE: testCache },
  });
  const file = path.join(folder, `dist/app${EXE}`);
  assert.deepEqual([JSON.parse(stdout), stderr], [[file, fs.statSync(file).size, true, 0], '']);
});
