import assert from 'node:assert/strict';
import { execFile, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { makeFolder, writeFiles } from '../../support/folders.mjs';
import { onPosix, skipUnless } from '../../support/programs.mjs';
import { noise } from '../fs-view/sample-files.mjs';

const script = path.join(import.meta.dirname, 'unpack-folder.cjs');
const source = makeFolder({
  'a.txt': 'a',
  'bin/tool': '#!/bin/sh\n',
  'lib/big.so': noise(3e6),
  'lib/tools': { link: '../bin' },
});
fs.chmodSync(`${source}/bin/tool`, 0o755);

const NOBODY = 65534;
const asRoot = { skip: skipUnless(process.geteuid?.() === 0, 'needs root, to act as two users') };
const STORE = `unpacked-${process.geteuid?.() ?? 'files'}`;
const LONG_AGO = new Date(Date.UTC(2020, 0));

const start = (env, folder = source) => spawnSync(process.execPath, [script, folder], { env, encoding: 'utf8' });

function unpacked(env, folder) {
  const { status, stdout, stderr } = start(env, folder);
  assert.equal(status, 0, stderr);
  return stdout.trim();
}

function assertRefused(env, reason) {
  const { stderr } = start(env);
  for (const words of [reason, /Set BAKED_PACK_CACHE/, /ERR_BAKED_NO_CACHE/]) assert.match(stderr, words);
}

const freshCache = () => ({ BAKED_PACK_CACHE: path.join(makeFolder(), 'new/cache') });
const storeOf = (env) => path.join(env.BAKED_PACK_CACHE, STORE);
const drafts = (env) => fs.readdirSync(storeOf(env)).filter((name) => name.startsWith('draft'));
const modeOf = (file) => fs.statSync(file).mode & 0o777;

function sharedFolder(mode, files) {
  const folder = makeFolder(files);
  fs.chmodSync(folder, mode);
  return folder;
}

test('files are unpacked once, into a private folder that is named for their content', onPosix, () => {
  const env = freshCache();
  const folder = unpacked(env);
  assert.match(path.relative(storeOf(env), folder), /^v1-[\da-f]{32}\/__baked__$/);
  assert.deepEqual([env.BAKED_PACK_CACHE, storeOf(env), folder].map(modeOf), [0o700, 0o700, 0o700]);
  assert.equal(fs.readlinkSync(`${folder}/lib/tools`), '../bin');
  fs.accessSync(`${folder}/lib/tools/tool`, fs.constants.X_OK);

  const { ino, ctimeMs } = fs.statSync(`${folder}/lib/big.so`);
  assert.equal(unpacked(env), folder);
  const later = fs.statSync(`${folder}/lib/big.so`);
  assert.deepEqual([later.ino, later.ctimeMs], [ino, ctimeMs]);
  assert.notEqual(unpacked(env, makeFolder({ 'a.txt': 'b' })), folder);
});

test('twenty copies can start at once', async () => {
  const env = freshCache();
  const runs = await Promise.all(
    Array.from({ length: 20 }, () => promisify(execFile)(process.execPath, [script, source], { env })),
  );
  assert.equal(new Set(runs.map(({ stdout }) => stdout)).size, 1);
  assert.deepEqual(drafts(env), []);
});

test('a copy that is killed halfway leaves no partial file, and the next one clears up', onPosix, () => {
  const env = freshCache();
  assert.equal(start({ ...env, DIE_HALFWAY: '1' }).signal, 'SIGKILL');
  assert.equal(drafts(env).length, 1);
  assert.ok(!fs.readdirSync(storeOf(env), { recursive: true }).some((name) => name.endsWith('big.so')));
  unpacked(env);
  assert.deepEqual(drafts(env), []);
});

const damages = {
  'a removed file': (folder) => fs.rmSync(`${folder}/a.txt`),
  'a removed folder': (folder) => fs.rmSync(`${folder}/lib`, { recursive: true }),
  'a truncated file': (folder) => fs.truncateSync(`${folder}/lib/big.so`, 10),
  'a lost execute bit': (folder) => fs.chmodSync(`${folder}/bin/tool`, 0o644),
  'other bytes under an old date': (folder) => fs.utimesSync(`${writeFiles(folder, { 'a.txt': 'b' })}/a.txt`, 1, 1),
  'a folder in place of a file'(folder) {
    fs.rmSync(`${folder}/a.txt`);
    writeFiles(folder, { 'a.txt/x': '' });
  },
  'a link in place of a folder'(folder) {
    fs.rmSync(`${folder}/bin`, { recursive: true });
    fs.symlinkSync(`${source}/bin`, `${folder}/bin`);
  },
};
for (const [name, damage] of Object.entries(damages)) {
  test(`${name} is repaired`, onPosix, () => {
    const env = freshCache();
    damage(unpacked(env));
    const folder = unpacked(env);
    assert.equal(fs.realpathSync(`${folder}/lib/tools/tool`), `${folder}/bin/tool`);
    fs.accessSync(`${folder}/bin/tool`, fs.constants.X_OK);
  });
}

test('nothing is kept of a store that others could write to', onPosix, () => {
  const env = freshCache();
  const planted = `${writeFiles(unpacked(env), { 'lib/planted.so': '' })}/lib/planted.so`;
  fs.chmodSync(storeOf(env), 0o777);
  unpacked(env);
  assert.deepEqual(
    [fs.existsSync(planted), modeOf(storeOf(env)), fs.readdirSync(env.BAKED_PACK_CACHE)],
    [false, 0o700, [STORE]],
  );
});

test('a store that is a link is not followed', onPosix, () => {
  const elsewhere = makeFolder();
  unpacked({ BAKED_PACK_CACHE: makeFolder({ [STORE]: { link: elsewhere } }) });
  assert.deepEqual(fs.readdirSync(elsewhere), []);
});

test('a folder that others can write to is refused, unless it is sticky or vouched for', onPosix, () => {
  const BAKED_PACK_CACHE = path.join(sharedFolder(0o777), 'cache');
  assertRefused({ BAKED_PACK_CACHE }, /other users can write to/);
  unpacked({ BAKED_PACK_CACHE, BAKED_PACK_CACHE_TRUSTED: '1' });
  unpacked({ BAKED_PACK_CACHE: sharedFolder(0o1777) });
});

test('the home folder comes first, then the temp folder', onPosix, () => {
  const [HOME, TMPDIR, XDG_CACHE_HOME] = [makeFolder(), makeFolder(), makeFolder()];
  assert.ok(unpacked({ HOME, TMPDIR }).startsWith(`${HOME}/.cache/baked-pack/`));
  assert.ok(unpacked({ HOME, TMPDIR, XDG_CACHE_HOME }).startsWith(`${XDG_CACHE_HOME}/baked-pack/`));
  for (const home of [`${HOME}/nonexistent`, sharedFolder(0o777), makeFolder({ '.cache': 'a file' })]) {
    assert.ok(
      unpacked({ HOME: home, TMPDIR }).startsWith(`${TMPDIR}/baked-pack-${process.geteuid?.() ?? 'files'}/`),
      home,
    );
  }
  assert.equal(fs.existsSync(`${HOME}/nonexistent`), false);
});

test('with no place at all, the error names each, and a chosen one is not replaced', onPosix, () => {
  const file = path.join(makeFolder({ file: '' }), 'file');
  assertRefused({ HOME: file, TMPDIR: file }, /\.cache\/baked-pack: .* is not a folder\n.*baked-pack-\d+: /);
  assertRefused({ HOME: makeFolder(), BAKED_PACK_CACHE: file }, /is not a folder/);
});

test('what belongs to another user is never used', asRoot, () => {
  const TMPDIR = sharedFolder(0o1777, { 'baked-pack-0/taken': '' });
  const HOME = makeFolder();
  for (const folder of [HOME, `${TMPDIR}/baked-pack-0`]) fs.chownSync(folder, NOBODY, NOBODY);
  const folder = unpacked({ HOME, TMPDIR });
  assert.ok(folder.startsWith(`${TMPDIR}/baked-pack-0-`));
  assert.equal(unpacked({ HOME, TMPDIR }), folder);
  assert.deepEqual(fs.readdirSync(HOME), []);
  assertRefused({ BAKED_PACK_CACHE: HOME }, /belongs to another user/);

  fs.chownSync(`${folder}/a.txt`, NOBODY, NOBODY);
  assert.equal(fs.statSync(`${unpacked({ HOME, TMPDIR })}/a.txt`).uid, 0);
});

test('two users can share a sticky cache, and one who may not write is told so', asRoot, () => {
  const env = { BAKED_PACK_CACHE: sharedFolder(0o1777) };
  assert.notEqual(unpacked({ ...env, AS_USER: NOBODY }), unpacked(env));
  assertRefused({ BAKED_PACK_CACHE: sharedFolder(0o755), AS_USER: NOBODY }, /permission denied/);
});

test('a version is deleted once it has gone unused for a month', () => {
  const env = freshCache();
  const [unused, recent, current] = [makeFolder({ a: '1' }), makeFolder({ a: '2' }), source].map((folder) =>
    path.dirname(unpacked(env, folder)),
  );
  for (const version of [unused, current]) fs.utimesSync(version, LONG_AGO, LONG_AGO);
  writeFiles(current, { '__baked__/witness': '' });
  unpacked(env);
  assert.deepEqual([unused, recent, `${current}/__baked__/witness`].map(fs.existsSync), [false, true, true]);
});

test('what something wrote among the unpacked files is neither lost to a repair nor swept away', () => {
  const env = freshCache();
  const app = makeFolder({ 'shop.db': 'seed', 'a.txt': 'a' });
  const folder = writeFiles(unpacked(env, app), { 'shop.db': 'with rows', 'a.txt': 'changed' });
  unpacked(env, app);
  fs.utimesSync(path.dirname(folder), LONG_AGO, LONG_AGO);
  unpacked(env);
  const kept = path.join(folder, '../written');
  const files = [`${folder}/shop.db`, `${folder}/a.txt`, path.join(kept, fs.readdirSync(kept)[0])];
  assert.deepEqual(
    files.map((file) => fs.readFileSync(file, 'utf8')),
    ['with rows', 'a', 'changed'],
  );
});
