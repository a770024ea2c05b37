import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { makeFolder } from '../../../support/folders.mjs';
import { startCache } from './start-cache.mjs';

const VERSION_1 = {
  name: '9d5b642e53323c77d69be2c9973d4cfa1a937fd6985e8a149db1192bd4080518.json',
  text: '{"version":1,"checksum":"7c462d676a7cbd3eb260d9e85d44d9db3e4a546bad36d4bf97981c15861d6c12","entry":{"path":"/report","expires":null,"vary":[],"headers":{"content-type":"text/plain; charset=utf-8"},"body":"ZnJvbSB2ZXJzaW9uIDE="}}',
};

test('entries outlive a restart, bytes, variants and expiry included', async (t) => {
  const options = { dir: path.join(makeFolder(), 'new/cache'), rules: [{ path: '/report', ttl: 60 }] };
  const before = await startCache(t, options, (c) => Buffer.of(255, 0, Number(c.headers['x-key'])));
  await before.get('/report', { 'x-key': '12345678' });
  const after = await startCache(t, options);
  assert.deepEqual((await after.get('/report', { 'x-key': '12345678' })).bytes, Buffer.of(255, 0, 12345678));
  for (const name of fs.readdirSync(options.dir)) {
    assert.match(name, /^[0-9a-f]{64}\.json$/);
    assert.doesNotMatch(fs.readFileSync(path.join(options.dir, name), 'utf8'), /12345678/);
  }
  const later = Date.now() + 61_000;
  t.mock.method(Date, 'now', () => later);
  assert.equal(await after.text('/report', { 'x-key': '12345678' }), 'run 1');
});

test('a file of version 1 is read', async (t) => {
  const site = await startCache(t, { dir: makeFolder({ [VERSION_1.name]: VERSION_1.text }) });
  assert.equal(await site.text('/report?year=2030'), 'from version 1');
});

test('a damaged file, or one of another version, is a miss and is replaced', async (t) => {
  const dir = makeFolder();
  const { name, text } = VERSION_1;
  const site = await startCache(t, { dir });
  const isMiss = async (content) => {
    fc.pre(content !== text);
    fs.writeFileSync(path.join(dir, name), content);
    const fresh = `run ${site.runs() + 1}`;
    assert.deepEqual([await site.text('/report?year=2030'), await site.text('/report?year=2030')], [fresh, fresh]);
    await site.cache.invalidate();
  };
  const position = fc.nat(text.length - 1);
  const cut = position.map((end) => text.slice(0, end));
  const changed = position.map((index) => `${text.slice(0, index)}7${text.slice(index + 1)}`);
  const examples = [['null'], ['[]'], ['\0'], [text.replace('"version":1', '"version":2')]];
  await fc.assert(fc.asyncProperty(fc.oneof(cut, changed), isMiss), { seed: 5, examples });
});

test('the folder stays within its size, and other files in it are left alone', async (t) => {
  const dir = makeFolder({ 'notes.json': 'mine' });
  const site = await startCache(t, { dir, maxSize: 50_000 }, (c) => 'x'.repeat(Number(c.query.size)));
  for (const size of [...Array(60).keys()].map((step) => 2000 + step).concat(60_000, 20_000)) {
    await site.get(`/report?size=${size}`);
    const total = fs.readdirSync(dir).reduce((sum, name) => sum + fs.statSync(path.join(dir, name)).size, 0);
    assert.ok(total <= 50_000 + 'mine'.length, String(total));
  }
  assert.ok(await site.cache.get('/report?size=20000'));
  await site.cache.invalidate();
  assert.deepEqual(fs.readdirSync(dir), ['notes.json']);
});

test("instances that share a folder see each other's entries and invalidations", async (t) => {
  const dir = makeFolder();
  const [first, second] = [await startCache(t, { dir }), await startCache(t, { dir }, () => 'second')];
  assert.deepEqual([await first.text('/report'), await second.text('/report')], ['run 1', 'run 1']);
  await second.cache.invalidate('/report');
  assert.equal(await first.text('/report'), 'run 2');
});

test('a folder that vanishes or cannot be made fails no request', async (t) => {
  const dir = makeFolder();
  const site = await startCache(t, { dir });
  await site.get('/report');
  fs.rmSync(dir, { recursive: true });
  assert.deepEqual([await site.text('/report'), await site.text('/report')], ['run 2', 'run 2']);
  const blocked = await startCache(t, { dir: path.join(makeFolder({ file: '' }), 'file/cache') });
  assert.deepEqual([await blocked.text('/report'), await blocked.text('/report')], ['run 1', 'run 1']);
  assert.match(blocked.log.join(), /keeps to memory/);
});
