import assert from 'node:assert/strict';
import { test } from 'node:test';
import { memorySource } from 'baked-pack/runtime';
import { serveStatic } from 'baked-pack/server';
import { hasHashedName } from '#runtime/server/static/cache-control';
import { sendFile } from '#runtime/server/static/send-file';
import { expect, start, startSite } from './client.mjs';
import { GZIP, noise, prose, watchedSource } from './sources.mjs';

const files = { '/index.html': prose(900), '/a.js': prose(900), '/a.3f2a1b9c.js': '', '/a.3f2a1b9c.html': '' };

test('files are kept for a week, pages are revalidated, and hashed names are immutable', async (t) => {
  const policies = async (options) => {
    const get = await startSite(t, watchedSource(files), options);
    return Promise.all(Object.keys(files).map(async (name) => (await get(name)).headers['cache-control']));
  };
  const immutable = 'max-age=31536000, immutable';
  assert.deepEqual(await policies({}), ['no-cache', 'max-age=604800', immutable, 'no-cache']);
  assert.deepEqual(await policies({ maxAge: 60 }), ['no-cache', 'max-age=60', immutable, 'no-cache']);
  assert.deepEqual(await policies({ maxAge: 0 }), Array(4).fill('no-cache'));
  assert.deepEqual(await policies({ maxAge: false }), Array(4).fill(undefined));
});

test("bundlers' hashes are told from the names that people give", () => {
  const hashed = `main.3f2a1b9c.js main.3f2a1b9c.chunk.css 3f2a1b9c4d5e6f70.woff2 app-0123456789abcdef.js.map
    index-BxK3_a9Z.js logo-C-x2Ab9q.svg chunk-5XKQ2ZJW.js assets/index-DiwrgTda.css assets/page-ABCD2EFG.js`;
  const plain = `app.js jquery-3.7.1.min.js report-20240101.pdf scan-20240101a.png IMG_20240101_120000.jpg
    Roboto-SemiBold.woff2 photo-1280x720.jpg setup-Win64bit.exe plan-2024Q1v2.pdf bootstrap-datepicker.js a-deadbeef.js
    cafe2024.png facade01.jpg icon-16-16-2x.png assets/app-settings.js assets/app-Settings.js assets/app-MenuItem.js
    assets/font-SemiBold.css assets/app-STANDARD.js 3f2a1b9c/app.js 1700000000000.png notes.3f2a1b9c`;
  assert.deepEqual(
    hashed.split(/\s+/).filter((name) => !hasHashedName(`/${name}`)),
    [],
  );
  assert.deepEqual(
    plain.split(/\s+/).filter((name) => hasHashedName(`/${name}`)),
    [],
  );
});

test('text has a charset, other types have none, and nothing may be sniffed', async (t) => {
  const types = {
    '/a.css': 'text/css; charset=utf-8',
    '/a.json': 'application/json; charset=utf-8',
    '/a.svg': 'image/svg+xml',
    '/a.wasm': 'application/wasm',
    '/unknown': 'application/octet-stream',
  };
  const get = await startSite(t, memorySource(Object.fromEntries(Object.keys(types).map((name) => [name, 'x']))));
  const noSniff = { 'x-content-type-options': 'nosniff' };
  for (const [name, type] of Object.entries(types)) expect(await get(name), 200, { 'content-type': type, ...noSniff });
  expect(await get('/missing'), 404, noSniff);
});

test('the hook runs once per file, and adds, replaces and drops headers but not the framing', async (t) => {
  const headers = t.mock.fn(({ path }) => ({
    'x-file': path,
    'cache-control': 'no-store',
    'X-CONTENT-TYPE-OPTIONS': undefined,
    vary: 'Origin',
    'content-length': '1',
    etag: '"mine"',
  }));
  const get = await startSite(t, watchedSource(files), { headers });
  const set = { 'x-file': '/index.html', 'cache-control': 'no-store', vary: 'Origin, Accept-Encoding' };
  const { etag } = expect(await get('/'), 200, {
    ...set,
    'content-length': '900',
    'x-content-type-options': undefined,
  }).headers;
  expect(await get('/index.html', { 'if-none-match': etag }), 304, set);
  expect(await get('/', { range: 'bytes=0-1' }), 206, set);
  assert.equal(headers.mock.callCount(), 1);
});

test('a file that the hook declares encoded is not encoded again', async (t) => {
  const get = await startSite(t, watchedSource(files), { headers: () => ({ 'Content-Encoding': 'br' }) });
  expect(await get('/a.js', GZIP), 200, { 'content-encoding': 'br', 'content-length': '900' });
});

test("middleware's headers are kept, and Vary is merged", async (t) => {
  const serve = serveStatic({ source: watchedSource(files) });
  const get = await start(t, (request, response) => {
    response.setHeader('Vary', ['origin', 'accept-encoding']).setHeader('Set-Cookie', ['a=1', 'b=2']);
    response
      .setHeader('Cache-Control', 'private')
      .setHeader('Content-Type', 'text/x-mine')
      .setHeader('Content-Length', 1);
    serve(request, response);
  });
  const kept = { vary: 'origin, accept-encoding', 'set-cookie': ['a=1', 'b=2'], 'cache-control': 'private' };
  expect(await get('/a.js'), 200, { ...kept, 'content-type': 'text/x-mine', 'content-length': '900' });
  assert.match((await get('/a.js', { range: 'bytes=0-1,5-6' })).headers['content-type'], /^multipart/);
  expect(await get('/a.js', { range: 'bytes=999-' }), 416, { 'content-type': 'text/plain; charset=utf-8' });
});

test("HEAD has GET's status and headers, and reads no content", async (t) => {
  const source = watchedSource({
    ...files,
    '/big.txt': prose(400_000),
    '/a.bin': noise(99),
    '/d/index.html': '',
    '/404.html': prose(700),
  });
  const get = await startSite(t, source);
  const requests = ['/', '/big.txt', '/a.bin', '/d', '/missing', '/%'].flatMap((path) => [
    [path, {}],
    [path, GZIP],
  ]);
  const heads = async (method) => {
    const responses = await Promise.all(requests.map((request) => get(...request, method)));
    return responses.map(({ status, headers }) => ({ status, ...headers, date: undefined }));
  };
  const ofHead = await heads('HEAD');
  assert.equal(source.reads, 0);
  assert.deepEqual(ofHead, await heads('GET'));
});

test("a route's file has ranges, validators and encodings, unless the route chose a status", async (t) => {
  const entry = watchedSource(files).find('/a.js');
  const get = await start(t, (request, response) => {
    response.statusCode = Number(request.url.slice(1));
    response.setHeader('Content-Type', 'text/x-mine');
    sendFile(request, response, entry, assert.ifError);
  });
  const { etag } = expect(await get('/200', GZIP), 200, {
    'content-encoding': 'gzip',
    'cache-control': 'no-cache',
  }).headers;
  expect(await get('/200', { ...GZIP, 'if-none-match': etag }), 304);
  const range = { range: 'bytes=0-5' };
  assert.equal(expect(await get('/200', range), 206).text, 'line 0');
  expect(await get('/200', range, 'POST'), 200, { 'content-length': '900' });
  expect(await get('/410', range), 410, { 'content-length': '900', 'content-type': 'text/x-mine' });
});
