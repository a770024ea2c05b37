import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { build, DuplicatePathError } from 'baked-pack';
import { buildFiles, buildIn, privateFiles } from '../../support/as-under-node.mjs';
import { cli, serve, testCache } from '../../support/executables.mjs';
import { makeFolder, withLinks } from '../../support/folders.mjs';
import { EXE } from '../../support/programs.mjs';

process.env.BAKED_PACK_CACHE = testCache;

const assetsOf = (executable) =>
  JSON.parse(cli(['inspect', executable, '--json']).stdout).files.filter((file) => file.public);
const pathsOf = ({ executable }) => assetsOf(executable).map((file) => file.path);
const errorOf = (files, args) => cli(['build', ...args], { cwd: makeFolder(files) }).stderr;
const TEXT = 'flour, water, salt\n'.repeat(500);

test('folders are merged, mounted, and filtered', () => {
  const files = {
    'a/x.txt': '',
    'a/x.map': '',
    'a/drafts/y.txt': '',
    'a/.env': '',
    'a/.well-known/z': '',
    'my b/cafe\u0301.txt': '',
  };
  const args = ['--assets', 'a', '--assets', 'my b:/docs/v1', '--exclude', '*.map', '--exclude', 'drafts'];
  assert.deepEqual(pathsOf(buildFiles(files, args)), ['/.well-known/z', '/docs/v1/caf\u00e9.txt', '/x.txt']);
  const withDotfiles = buildFiles(files, [...args, '--dotfiles']);
  assert.ok(pathsOf(withDotfiles).includes('/.env'));
  assert.match(withDotfiles.warnings[0].message, /"\.\/a\/\.env" is an environment file, and anyone can download/);
});

test('what does not shrink is stored as it is, and equal contents once', () => {
  const noise = randomBytes(600_000);
  const files = { 'p/a.txt': TEXT, 'p/b.bin': noise, 'p/c.bin': noise, 'p/d.gz': `${TEXT}.`, 'p/e.ts': 'x' };
  const built = buildFiles(files, ['--assets', 'p', '--mime', '.TS=text/typescript']);
  const [text, first, , gzip, source] = assetsOf(built.executable);
  assert.ok(text.storedSize < text.size / 10);
  assert.deepEqual([first.storedSize, gzip.storedSize, source.mimeType], [noise.length, gzip.size, 'text/typescript']);
  assert.ok(built.size.assets < noise.length * 1.1);
  assert.equal(
    assetsOf(buildFiles(files, ['--assets', 'p', '--compression', '0']).executable)[0].storedSize,
    TEXT.length,
  );
});

test('--brotli bakes a form that the server sends', async (t) => {
  const { url } = await serve(t, buildFiles({ 'p/a.txt': TEXT }, ['--assets', 'p', '--brotli']).executable);
  const response = await fetch(`${url}/a.txt`, { headers: { 'accept-encoding': 'gzip, br' } });
  assert.deepEqual([response.headers.get('content-encoding'), await response.text()], ['br', TEXT]);
});

test('two files at one path are an error that names both', async () => {
  for (const [one, other] of [
    ['x.txt', 'x.txt'],
    ['caf\u00e9', 'cafe\u0301'],
    ['x', 'x/inner'],
  ]) {
    const folder = makeFolder({ [`a/${one}`]: '1', [`b/${other}`]: '2' });
    const options = { assets: [path.join(folder, 'a'), path.join(folder, 'b')], out: path.join(folder, 'out') };
    await assert.rejects(build(options), (error) => {
      assert.ok(error instanceof DuplicatePathError);
      assert.deepEqual(
        error.files.map((file) => path.resolve(file)),
        [path.join(folder, 'a', one), path.join(folder, 'b', other)],
      );
      return true;
    });
  }
});

test('links are followed; one that leaves is warned of, and a loop or a broken one is an error', withLinks, () => {
  const built = buildFiles({ 'p/real/a': '1', 'p/alias': { link: 'real' }, 'p/far': { link: '../b' }, b: '2' }, [
    '--assets',
    'p',
  ]);
  assert.deepEqual(pathsOf(built), ['/alias/a', '/far', '/real/a']);
  assert.deepEqual(
    built.warnings.map(({ message }) => message),
    ['The link "./p/far" leaves its folder: "./b" is baked in its place.'],
  );
  assert.match(
    errorOf({ 'p/d/up': { link: '..' } }, ['--assets', 'p']),
    /^error: The link "\.\/p\/d\/up" makes a loop/,
  );
  assert.match(
    errorOf({ 'p/a': { link: 'b' }, 'p/b': { link: 'a' } }, ['--assets', 'p']),
    /^error: The link "\.\/p\/a" is part of a loop/,
  );
  assert.match(
    errorOf({ 'p/a': { link: 'gone' } }, ['--assets', 'p']),
    /^error: The link "\.\/p\/a" is broken: "gone" does not exist/,
  );
});

test('an empty folder is an error unless it is allowed', () => {
  assert.match(
    errorOf({ 'p/.keep': '' }, ['--assets', 'p']),
    /^error: The asset folder "\.\/p" has no files to bake\.\n.*--allow-empty/,
  );
  assert.deepEqual(pathsOf(buildFiles({ 'p/.keep': '' }, ['--assets', 'p', '--allow-empty'])), []);
});

test('no output is baked into a later build, under any name', () => {
  const folder = makeFolder({ 'p/index.html': '' });
  for (const output of [
    ['--out', 'p/first'],
    ['--out-dir', 'p/release', '--archives'],
    ['--out', 'p/first'],
    ['--out', 'p/second'],
  ]) {
    assert.equal(cli(['build', '--assets', 'p', ...output], { cwd: folder }).status, 0);
  }
  assert.deepEqual(pathsOf({ executable: path.join(folder, `p/second${EXE}`) }), ['/index.html']);
});

test("the app's code and private files are not served, even from a folder that holds them", () => {
  const built = buildFiles(
    {
      'package.json': {},
      'index.js': 'require("dep");',
      'node_modules/dep/index.js': '',
      'node_modules/dep/unused.js': '',
      'views/a.html': '',
      'logo.svg': '',
    },
    ['.', '--assets', '.', '--include', 'views'],
  );
  assert.deepEqual(pathsOf(built), ['/logo.svg']);
  assert.ok(privateFiles(built.executable).includes('views/a.html'));
  assert.match(built.warnings[0].message, /holds the app/);
});

test('input past the limit is refused before it is read', () => {
  const folder = makeFolder({ 'p/huge.bin': '' });
  fs.truncateSync(path.join(folder, 'p/huge.bin'), 2 ** 40);
  assert.match(
    cli(['build', '--assets', 'p'], { cwd: folder }).stderr,
    /^error: The files to bake come to 1099\.51 GB, and an executable for \S+ holds at most/,
  );
  assert.deepEqual(fs.readdirSync(folder), ['p']);
});

test('a size budget fails the build and keeps the earlier output', () => {
  const folder = makeFolder({ 'p/a.txt': TEXT, out: 'earlier' });
  const { status, stderr } = cli(['build', '--assets', 'p', '--out', 'out', '--max-size', '1MB'], { cwd: folder });
  assert.equal(status, 1);
  assert.match(stderr, /would be .* \(Node .*, code .*, assets .*\), which is .* over the budget of 1\.0 MB\./);
  assert.equal(fs.readFileSync(path.join(folder, 'out'), 'utf8'), 'earlier');
  assert.ok(buildIn(folder, ['--assets', 'p', '--max-size', '1 GiB']).size.total > 1e6);
});
