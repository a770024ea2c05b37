import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import zlib from 'node:zlib';
import { diskSource } from 'baked-pack/runtime';
import { BoundedMap } from '#runtime/server/core/bounded-map';
import { makeFolder, writeFiles } from '../../../support/folders.mjs';
import { expect, startSite } from './client.mjs';
import { GZIP, noise, prose, watchedSource } from './sources.mjs';

const script = prose(5000);
const decoders = { gzip: zlib.gunzipSync, br: zlib.brotliDecompressSync, identity: (body) => body };

test('the encoding with the highest weight is sent, and the smallest among equals', async (t) => {
  const get = await startSite(t, watchedSource({ '/a.js': script }, { brotli: true }));
  const choices = {
    '': 'identity',
    gzip: 'gzip',
    'GZip ; Q=0.5': 'gzip',
    'x-gzip': 'gzip',
    'gzip;q=0.001': 'gzip',
    'gzip, deflate, br, zstd': 'br',
    'br;q=0.5, gzip': 'gzip',
    'br;q=0, *': 'gzip',
    '*': 'br',
    'gzip;q=0.000': 'identity',
    'gzip;q=0.5, identity': 'identity',
    'gzip;q=0.5, br;q=0.1, *': 'identity',
    'gzip;q=abc': 'identity',
    'notgzip, gzip2, brotli': 'identity',
    '*;q=0, identity': 'identity',
    ',, gzip,': 'gzip',
  };
  const etags = new Set();
  for (const [header, coding] of Object.entries(choices)) {
    const { headers, body } = await get('/a.js', { 'accept-encoding': header });
    assert.equal(headers['content-encoding'] ?? 'identity', coding, header);
    assert.equal(headers.vary, 'Accept-Encoding');
    assert.deepEqual(decoders[coding](body), script);
    etags.add(headers.etag);
  }
  assert.equal(etags.size, 3);
});

test('a client that refuses every encoding there is gets 406', async (t) => {
  const get = await startSite(t, watchedSource({ '/a.js': script }));
  expect(await get('/a.js', { 'accept-encoding': 'br, identity;q=0' }), 406, { vary: 'Accept-Encoding' });
  expect(await get('/a.js', { 'accept-encoding': '*;q=0' }), 406);
});

test('stored gzip is sent without reading the content', async (t) => {
  const source = watchedSource({ '/a.js': script });
  const get = await startSite(t, source);
  assert.deepEqual((await get('/a.js', GZIP)).body, source.find('/a.js').stored('gzip'));
  assert.equal(source.reads, 0);
});

test('for clients that take no gzip, a small file is inflated once and a large one is streamed', async (t) => {
  const files = { '/small.js': prose(20_001), '/large.js': prose(1_000_000) };
  const source = watchedSource(files);
  const get = await startSite(t, source);
  for (let round = 0; round < 3; round++) {
    for (const [name, content] of Object.entries(files)) assert.ok((await get(name)).body.equals(content));
  }
  assert.deepEqual({ reads: source.reads, streams: source.streams.length }, { reads: 4, streams: 3 });
});

test('the cache of inflated files drops the coldest when it is full', async (t) => {
  const names = Array.from({ length: 80 }, (_, index) => `/${index}.txt`);
  const source = watchedSource(Object.fromEntries(names.map((name) => [name, Buffer.alloc(250_000, name)])));
  const get = await startSite(t, source);
  for (const name of [...names, names.at(-1)]) await get(name);
  assert.equal(source.reads, 80);
  await get(names[0]);
  assert.equal(source.reads, 81);
});

test('what is remembered by keys that clients choose is bounded in number and length', () => {
  const map = new BoundedMap(2100);
  const keys = Array.from({ length: 95 }, (_, index) => String(index));
  for (const key of [...keys, 'x'.repeat(2100)]) map.set(key, {});
  assert.deepEqual(
    keys.filter((key) => map.get(key)),
    keys.slice(85),
  );
  assert.equal(map.get('x'.repeat(2100)), undefined);
});

test("the user's own .br and .gz are sent for the file beside them, and are downloads by their own name", async (t) => {
  const copies = { br: zlib.brotliCompressSync(script), gzip: zlib.gzipSync(script, { level: 9 }) };
  const files = { '/a.js': script, '/a.js.br': copies.br, '/a.js.gz': copies.gzip };
  for (const source of [watchedSource(files), diskSource(makeFolder(files))]) {
    const get = await startSite(t, source);
    for (const [coding, bytes] of Object.entries(copies)) {
      const response = await get('/a.js', { 'accept-encoding': coding });
      expect(response, 200, { 'content-encoding': coding, 'content-type': 'text/javascript; charset=utf-8' });
      assert.deepEqual(response.body, bytes);
    }
    expect(await get('/a.js'), 200, { 'content-encoding': undefined, vary: 'Accept-Encoding' });
    expect(await get('/a.js.gz'), 200, { 'content-encoding': undefined, 'content-type': 'application/gzip' });
  }
});

test('a .tar.gz is no encoding of anything', async (t) => {
  const archive = zlib.gzipSync(noise(2000));
  const get = await startSite(t, watchedSource({ '/a.tar': noise(2000), '/a.tar.gz': archive, '/b.txt.gz': archive }));
  assert.deepEqual(expect(await get('/a.tar.gz', GZIP), 200, { 'content-encoding': undefined }).body, archive);
  expect(await get('/a.tar', GZIP), 200, { 'content-encoding': undefined, vary: undefined });
  expect(await get('/b.txt', GZIP), 404);
});

test('a compressed copy on disk is used from when it appears until it is older than its file', async (t) => {
  const folder = makeFolder({ 'a.js': script });
  const get = await startSite(t, diskSource(folder));
  expect(await get('/a.js', GZIP), 200, { 'content-encoding': undefined });
  writeFiles(folder, { 'a.js.gz': zlib.gzipSync(script) });
  expect(await get('/a.js', GZIP), 200, { 'content-encoding': 'gzip' });
  fs.utimesSync(path.join(folder, 'a.js.gz'), 1000, 1000);
  expect(await get('/a.js', GZIP), 200, { 'content-encoding': undefined });
});

test('a file in the overlay hides the baked one with all its encodings, while it is there', async (t) => {
  const overlay = makeFolder();
  const source = watchedSource({ '/a.js': script, '/a.js.br': zlib.brotliCompressSync(script) });
  const get = await startSite(t, source, { overlay });
  const both = { 'accept-encoding': 'gzip, br' };
  const { etag } = expect(await get('/a.js', both), 200, { 'content-encoding': 'br' }).headers;
  writeFiles(overlay, { 'a.js': 'replaced' });
  assert.equal((await get('/a.js', { ...both, 'if-none-match': etag })).text, 'replaced');
  fs.rmSync(path.join(overlay, 'a.js'));
  expect(await get('/a.js', both), 200, { etag });
});
