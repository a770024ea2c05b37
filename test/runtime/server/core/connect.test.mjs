import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { createApp } from 'baked-pack/server';
import compression from 'compression';
import cors from 'cors';
import express from 'express';
import helmet from 'helmet';
import { makeFolder } from '../../../support/folders.mjs';
import { startApp } from '../start-app.mjs';

test('cors and helmet work as they are, for routes, files and preflights', async (t) => {
  const build = (app) => app.use(cors({ origin: [/\.example$/] }), helmet()).put('/data', () => ({ saved: true }));
  const site = await startApp(t, build, { files: { '/a.txt': 'a' } });
  const headers = { origin: 'https://a.example', 'access-control-request-method': 'PUT' };
  const requests = [
    ['OPTIONS', '/data', 204],
    ['PUT', '/data', 200],
    ['GET', '/a.txt', 200],
    ['GET', '/none', 404],
  ];
  for (const [method, target, status] of requests) {
    const response = await site.send(method, target, { headers });
    assert.deepEqual([response.status, response.headers['access-control-allow-origin']], [status, headers.origin]);
    assert.match(response.headers.vary, /Origin/);
  }
  assert.equal((await site.get('/a.txt')).headers['x-frame-options'], 'SAMEORIGIN');
  assert.deepEqual(site.log, []);
});

test('compression sees text, files and streams', async (t) => {
  const text = 'squeeze me '.repeat(50_000);
  const build = (app) => {
    app.use(compression()).get('/text', () => text);
    app.get('/stream', (c) => c.send(Readable.from([text, '']), 'text/plain'));
  };
  const site = await startApp(t, build, { files: { '/a.txt': text } });
  for (const target of ['/text', '/a.txt', '/stream']) {
    assert.ok(String(gunzipSync((await site.get(target, { 'accept-encoding': 'gzip' })).bytes)) === text, target);
  }
});

test('under a prefix it sees the rest of the URL, and may answer later or pass on', async (t) => {
  const folder = makeFolder({ 'é %.txt': 'from disk' });
  const site = await startApp(t, (app) => app.use('/disk', express.static(folder)).get('/disk/url', (c) => c.req.url));
  assert.equal((await site.get('/disk/%C3%A9%20%25.txt')).text, 'from disk');
  assert.equal((await site.get('/disk/url?a=1')).text, '/disk/url?a=1');
});

test("a body parser's result is the body, and its errors keep their status", async (t) => {
  const site = await startApp(t, (app) => app.use(express.json({ limit: 20 })).post('/', (c) => c.body()));
  assert.deepEqual((await site.post('/', { json: { a: 1 } })).json(), { a: 1 });
  assert.equal((await site.post('/', { json: { a: 'x'.repeat(50) } })).status, 413);
});

test('what it throws, rejects or passes to next is an error', async (t) => {
  const site = await startApp(t, (app) => {
    app.use('/throws', (_req, _res, _next) => assert.fail('thrown'));
    app.use('/rejects', async (_req, _res, _next) => assert.fail('rejected'));
    app.use('/passes', (_req, _res, next) => setImmediate(next, Object.assign(new Error('private'), { status: 401 })));
  });
  assert.equal((await site.get('/throws')).status, 500);
  assert.equal((await site.get('/rejects')).status, 500);
  assert.equal((await site.get('/passes')).text, 'Unauthorized\n');
  assert.throws(() => createApp().use((_error, _req, _res, _next) => {}), /Use app\.error/);
});
