import assert from 'node:assert/strict';
import { once } from 'node:events';
import http2 from 'node:http2';
import path from 'node:path';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import zlib from 'node:zlib';
import { getRequestListener } from '@hono/node-server';
import { serveStatic, staticFetchHandler, staticPlugin } from 'baked-pack/server';
import compression from 'compression';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { packFiles, serve } from '../../../support/executables.mjs';
import { withLinks } from '../../../support/folders.mjs';
import { root } from '../../../support/programs.mjs';
import { expect, open, send, start, until } from './client.mjs';
import { GZIP, noise, PAGE, prose, watchedSource } from './sources.mjs';

const assets = {
  'index.html': 'home',
  'docs/index.html': 'docs',
  'a.js': prose(400_000),
  'a.bin': noise(300_000),
  'b.bin': noise(99),
};

/** Each serves the assets below /site after middleware that sets Vary, and zeroes the body if a request says so. */
const apps = {
  Express: `
    const app = require('express')();
    app.use((request, response, next) => {
      response.vary('Origin');
      for (const name of request.headers.spoil ? ['write', 'end'] : []) {
        const original = response[name];
        response[name] = (chunk) => original.call(response, chunk?.fill(0));
      }
      next();
    });
    app.use('/site', server.serveStatic());
    app.all('/site/api', (request, response) => response.send('route'));
    server.runServer(app);`,
  Fastify: `
    const app = require('fastify')();
    app.addHook('onRequest', async (request, reply) => void reply.header('vary', 'Origin'));
    app.addHook('onSend', async (request, reply, payload) => {
      if (!request.headers.spoil) return payload;
      return Buffer.isBuffer(payload) ? payload.fill(0) : payload.map((chunk) => chunk.fill(0));
    });
    app.register(server.staticPlugin, { prefix: '/site' });
    app.all('/site/api', async () => 'route');
    app.ready().then(() => server.runServer(app.routing));`,
  Hono: `
    const app = new (require('hono').Hono)();
    const files = server.staticFetchHandler({ prefix: '/site' });
    const spoiler = () => new TransformStream({ transform: (chunk, out) => out.enqueue(chunk.fill(0)) });
    app.use(async (c, next) => {
      await next();
      if (c.req.header('spoil')) c.res = new Response(c.res.body.pipeThrough(spoiler()), c.res);
      c.res.headers.set('vary', ['Origin', c.res.headers.get('vary')].filter(Boolean).join(', '));
    });
    app.use((c, next) => files(c.req.raw, next));
    app.all('/site/api', (c) => c.text('route'));
    server.runServer(require('@hono/node-server').getRequestListener(app.fetch));`,
};

for (const [name, code] of Object.entries(apps)) {
  test(`${name} serves the baked files from a real executable`, withLinks, async (t) => {
    const files = {
      'package.json': { name: 'site', main: 'index.js' },
      'index.js': `const server = require('baked-pack/server');${code}`,
      node_modules: { link: path.join(root, 'node_modules') },
      ...Object.fromEntries(Object.entries(assets).map(([file, content]) => [`public/${file}`, content])),
    };
    const { port } = await serve(t, packFiles(files, ['.', '--assets', 'public']));
    const get = send.bind(null, port);

    for (const file of ['a.js', 'a.bin', 'b.bin']) {
      const content = assets[file];
      assert.ok((await get(`/site/${file}`, { spoil: 'yes' })).body.equals(Buffer.alloc(content.length)), file);
      assert.ok((await get(`/site/${file}`)).body.equals(content), file);
      assert.deepEqual(expect(await get(`/site/${file}`, { range: 'bytes=-9' }), 206).body, content.subarray(-9));
    }
    const { headers, body } = expect(await get('/site/a.js', GZIP), 200, { vary: 'Origin, Accept-Encoding' });
    assert.ok(zlib.gunzipSync(body).equals(assets['a.js']));
    const same = { etag: headers.etag, 'content-length': String(body.length), 'content-type': headers['content-type'] };
    expect(await get('/site/a.js', GZIP, 'HEAD'), 200, same);
    expect(await get('/site/a.js', { ...GZIP, 'if-none-match': headers.etag }), 304, { vary: headers.vary });
    expect(await get('/site/a.js', { range: 'bytes=400000-' }), 416);
    expect(await get('/site/%E0%A4%A'), 400);
    expect(await get('/site?a'), 301, { location: '/site/?a' });
    expect(await get('/site/docs?a'), 301, { location: '/site/docs/?a' });
    assert.equal((await get('/site/')).text, 'home');
    for (const method of ['GET', 'POST']) assert.equal((await get('/site/api', {}, method)).text, 'route');
    for (const target of ['/site/missing', '/a.js', '/site/index.js', '/site/package.json'])
      expect(await get(target), 404);
  });
}

const listeners = {
  Express: async (options) => express().use(serveStatic(options)).set('env', 'test'),
  Fastify: async (options) => (await Fastify().register(staticPlugin, options).ready()).routing,
  Hono: async (options) => {
    const files = staticFetchHandler(options);
    const app = new Hono().use((c, next) => files(c.req.raw, next)).onError((_error, c) => c.text('failed', 500));
    return getRequestListener(app.fetch, { overrideGlobalObjects: false });
  },
};
const startIn = async (t, name, source, options) => start(t, await listeners[name]({ source, ...options }));
const streaming = (stream) => watchedSource({ '/a.js': assets['a.js'] }, { change: () => ({ size: 2 ** 40, stream }) });

for (const name of Object.keys(listeners)) {
  test(`${name} gets the error of a file that can't be read`, async (t) => {
    const failing = () => new Readable({ read: () => assert.fail('unreadable') });
    expect(await (await startIn(t, name, streaming(failing)))('/a.js'), 500, { 'cache-control': undefined });
  });

  test(`${name} closes the file when the client leaves`, async (t) => {
    const endless = new Readable({ read: () => endless.push(assets['a.js']) });
    const { port } = await startIn(
      t,
      name,
      streaming(() => endless),
    );
    (await open(port, '/a.js')).destroy();
    await until(() => endless.destroyed);
  });

  test(`${name} has the single-page fallback, and with fallthrough off 404.html and 405`, async (t) => {
    const source = watchedSource({ '/index.html': 'home', '/404.html': 'lost' });
    const get = await startIn(t, name, source, { spa: true, fallthrough: false });
    assert.equal((await get('/orders/7', PAGE)).text, 'home');
    assert.equal(expect(await get('/old.js'), 404).text, 'lost');
    expect(await get('/', {}, 'POST'), 405, { allow: 'GET, HEAD' });
  });
}

test('compression middleware packs what is plain, and leaves stored gzip alone', async (t) => {
  const warned = t.mock.method(process, 'emitWarning');
  const text = prose(3_000_000);
  const serveFiles = serveStatic({ source: watchedSource({ '/a.txt': text }) });
  const get = await start(t, express().use(compression()).use(serveFiles));
  assert.ok(zlib.inflateSync((await get('/a.txt', { 'accept-encoding': 'deflate' })).body).equals(text));
  assert.ok(zlib.gunzipSync((await get('/a.txt', GZIP)).body).equals(text));
  assert.equal(warned.mock.callCount(), 0);
});

test('a URL that Express middleware has rewritten to the root is not redirected', async (t) => {
  const rewrite = (request, _response, next) => {
    request.url = '/';
    next();
  };
  const get = await start(
    t,
    express()
      .use(rewrite)
      .use(serveStatic({ source: watchedSource({ '/index.html': 'home' }) })),
  );
  assert.equal((await get('/orders')).text, 'home');
});

const needsInject = { skip: !process.features.require_module && "Fastify's inject needs Node 20.19" };

test("Fastify's inject and nested prefixes work", needsInject, async () => {
  const source = watchedSource({ '/a.js': assets['a.js'] });
  const app = Fastify().register(async (inner) => inner.register(staticPlugin, { source, prefix: '/b/' }), {
    prefix: '/a',
  });
  assert.ok((await app.inject('/a/b/a.js')).rawPayload.equals(assets['a.js']));
  assert.equal((await app.inject('/a/b')).statusCode, 404);
});

test('the fetch handler answers by itself when nothing follows', async (t) => {
  t.mock.method(console, 'error', () => {});
  const handle = staticFetchHandler({ source: watchedSource({ '/caf\u00e9.txt': 'text' }) });
  assert.equal(await (await handle(new Request('http://x/caf\u00e9.txt#top'), { env: 1 })).text(), 'text');
  assert.equal((await handle(new Request('http://x/missing'))).status, 404);
  const failing = staticFetchHandler({ source: streaming(() => assert.fail('unreadable')) });
  assert.equal((await failing(new Request('http://x/a.js'))).status, 500);
});

test('a Response that nobody reads lets go of its file', async (t) => {
  const timers = t.mock.method(globalThis, 'setTimeout');
  const endless = new Readable({ read: () => endless.push(assets['a.js']) });
  const response = await staticFetchHandler({ source: streaming(() => endless) })(new Request('http://x/a.js'));
  const [expire] = timers.mock.calls.find((call) => call.arguments[1] === 60_000).arguments;
  expire();
  assert.ok(endless.destroyed);
  await assert.rejects(response.arrayBuffer(), /stopped reading/);
});

test("the handler works on HTTP/2's compatibility API", async (t) => {
  const server = http2.createServer(
    serveStatic({ source: watchedSource({ '/a.js': assets['a.js'], '/b.bin': assets['b.bin'] }) }),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const session = http2.connect(`http://127.0.0.1:${server.address().port}`);
  t.after(() => session.close(() => server.close()));
  for (const file of ['a.js', 'b.bin']) {
    assert.ok(Buffer.concat(await session.request({ ':path': `/${file}` }).toArray()).equals(assets[file]));
  }
});
