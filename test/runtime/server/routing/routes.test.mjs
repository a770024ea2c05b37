import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createApp, createRouter } from 'baked-pack/server';
import fc from 'fast-check';
import { startApp } from '../start-app.mjs';

test('each method reaches its own route, and all() takes the rest', async (t) => {
  const site = await startApp(t, (app) => {
    for (const name of ['get', 'post', 'put', 'patch', 'delete', 'options']) app[name]('/thing', () => name);
    app.route(['propfind', 'REPORT'], '/thing', (c) => c.method.toLowerCase());
    app.all('/thing', () => 'any');
  });
  for (const name of ['get', 'post', 'put', 'patch', 'delete', 'options', 'propfind', 'report']) {
    assert.equal((await site.send(name.toUpperCase(), '/thing')).text, name);
  }
  assert.equal((await site.send('PURGE', '/thing')).text, 'any');
});

test('the most specific pattern wins, whatever the order', async (t) => {
  const patterns = ['/files/*path', '/files/:id/:part', '/files/:name.:ext', '/files/new', '/pages/:page?', '/old/*'];
  const site = await startApp(t, (app) => {
    for (const pattern of patterns) app.get(pattern, (c) => [pattern, c.params]);
  });
  const expected = {
    '/files/new': ['/files/new', {}],
    '/files/new/': ['/files/new', {}],
    '/files/a.txt': ['/files/:name.:ext', { name: 'a', ext: 'txt' }],
    '/files/7/head?x=1': ['/files/:id/:part', { id: '7', part: 'head' }],
    '/files/a/b/c%20d/': ['/files/*path', { path: 'a/b/c d/' }],
    '/files': ['/files/*path', { path: '' }],
    '/pages': ['/pages/:page?', {}],
    '/pages/2': ['/pages/:page?', { page: '2' }],
    '/old/a/b': ['/old/*', { '*': 'a/b' }],
  };
  for (const [target, answer] of Object.entries(expected)) assert.deepEqual((await site.get(target)).json(), answer);
});

test('a parameter is never empty, and a wildcard at the root takes the root', async (t) => {
  const site = await startApp(t, (app) => app.get('/:slug', () => 'slug').get('/hello/:name', () => 'hello'));
  assert.equal((await site.get('/')).status, 404);
  assert.equal((await site.get('/hello/')).text, 'slug');
  site.app.get('/*rest', (c) => c.params);
  assert.deepEqual((await site.get('/')).json(), { rest: '' });
});

test('any text comes back from a parameter, decoded once', async (t) => {
  const site = await startApp(t, (app) => app.get('/café/:name/end', (c) => c.params.name));
  const names = fc.oneof(fc.string({ unit: 'grapheme', minLength: 1 }), fc.string({ minLength: 1 }));
  const examples = [['%2F'], ['a/b'], ['100%'], ['%25'], ['a?b#c'], ['a;b'], ['x'.repeat(2000)]];
  const comesBack = async (name) => {
    fc.pre(name !== '.' && name !== '..');
    assert.equal((await site.get(`/cafe%CC%81/${encodeURIComponent(name)}/end`)).text, name.normalize('NFC'));
  };
  await fc.assert(fc.asyncProperty(names, comesBack), { seed: 5, numRuns: 150, examples });
});

test('a broken escape or a NUL in the path is 400', async (t) => {
  const site = await startApp(t, (app) => app.get('/:name', () => 'reached'));
  for (const target of ['/%', '/%E0%A4%A', '/%ff', '/a%00']) assert.equal((await site.get(target)).status, 400, target);
});

test('another method gets 405 with Allow, and OPTIONS the list', async (t) => {
  const build = (app) => app.get('/posts/:id', () => 'post').delete('/posts/:id', () => {});
  const site = await startApp(t, build, { files: { '/a.txt': 'a' } });
  const answers = [await site.post('/posts/1'), await site.send('OPTIONS', '/posts/1'), await site.post('/a.txt')];
  assert.deepEqual(
    answers.map(({ status, headers }) => [status, headers.allow]),
    [
      [405, 'DELETE, GET, HEAD, OPTIONS'],
      [204, 'DELETE, GET, HEAD, OPTIONS'],
      [405, 'GET, HEAD, OPTIONS'],
    ],
  );
  assert.equal((await site.post('/nothing')).status, 404);
});

test('HEAD has the status and headers of GET, and no body', async (t) => {
  const site = await startApp(t, (app) => {
    app.get('/text', (c) => c.status(201).setHeader('X-Note', 'yes').text('héllo'));
    app.get('/file', (c) => c.sendFile(Buffer.from('content')));
    app.get('/redirect', (c) => c.redirect('/text'));
    app.head('/own', (c) => c.setHeader('Content-Length', 99));
  });
  for (const target of ['/text', '/file', '/redirect', '/missing']) {
    const [get, head] = [await site.get(target), await site.send('HEAD', target)];
    assert.deepEqual([head.status, { ...head.headers, date: 0 }], [get.status, { ...get.headers, date: 0 }]);
    assert.equal(head.headers['content-length'], String(get.bytes.length));
  }
  const socket = site.connect().end('HEAD /text HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n');
  assert.match(Buffer.concat(await socket.toArray()).toString(), /\r\n\r\n$/);
  const own = await site.send('HEAD', '/own');
  assert.deepEqual([own.status, own.headers['content-length']], [200, '99']);
});

test('routers nest under prefixes with parameters, and can grow after they are mounted', async (t) => {
  const order = [];
  const step = (name) => (_c, next) => order.push(name) && next();
  const posts = createRouter().use(step('posts'));
  const site = await startApp(t, (app) => {
    const api = createRouter().mount('/users/:user/posts', posts).use(step('api'));
    app.mount('/v1', api).mount('/v2/', api).use(step('app'));
    app.get('/v1x', () => 'outside');
  });
  posts.get('/', (c) => c.params).get('/:id', (c) => c.params);
  assert.deepEqual((await site.get('/v1/users/ann/posts/7')).json(), { user: 'ann', id: '7' });
  assert.deepEqual(order.splice(0), ['app', 'api', 'posts']);
  assert.equal((await site.get('/v1x')).text, 'outside');
  assert.deepEqual(order.splice(0), ['app']);
  assert.deepEqual((await site.get('/v2/users/bo/posts')).json(), { user: 'bo' });
});

test('a route beats a file, unless its pattern could swallow every file', async (t) => {
  const files = { '/index.html': 'file', '/style.css': 'file', '/get/a.zip': 'file', '/docs/a.txt': 'file' };
  const build = (app) => {
    for (const pattern of ['/', '/:slug', '/get/:name']) app.get(pattern, () => 'route');
    app.get('/docs/*', (c, next) => (c.query.key ? next() : 'guarded'));
  };
  const site = await startApp(t, build, { files });
  const expected = { '/': 'route', '/style.css': 'file', '/about': 'route', '/get/a.zip': 'route' };
  Object.assign(expected, { '/docs/a.txt': 'guarded', '/docs/a.txt?key=1': 'file' });
  for (const [target, text] of Object.entries(expected)) assert.equal((await site.get(target)).text, text, target);
});

test("a single-page app's page goes to navigations that no route takes", async (t) => {
  const options = { files: { '/index.html': 'page' }, assets: { spa: true } };
  const site = await startApp(t, (app) => app.get('/api/user', () => 'user').post('/login', () => 'in'), options);
  const browser = { accept: 'text/html', 'sec-fetch-mode': 'navigate' };
  assert.equal((await site.get('/deep/link', browser)).text, 'page');
  assert.equal((await site.get('/login', browser)).text, 'page');
  assert.equal((await site.get('/api/user', browser)).text, 'user');
  assert.equal((await site.get('/api/other', { accept: 'application/json' })).status, 404);
});

test('a mistake in a route is refused at once, with its remedy', () => {
  const app = createApp().get('/posts/:id', () => {});
  const handler = () => {};
  assert.throws(() => app.get('posts', handler), /"posts" is not a valid pattern\. Start it with a slash/);
  assert.throws(() => app.get('/a/*/b', handler), /whole last segment/);
  assert.throws(() => app.get('/a/:id(\\d+)', handler), /Name a parameter/);
  assert.throws(() => app.get('/:id/:id', handler), /a name of its own/);
  assert.throws(() => app.get('/posts/:slug', handler), /GET \/posts\/:slug matches the same requests/);
  assert.throws(() => app.get('/x'), /needs one or more functions/);
  assert.throws(() => app.use('/api', createRouter()), /mount\(prefix, router\)/);
  assert.throws(() => app.use({ exept: ['/x'] }, handler), /no option "exept"/);
});

test('whatever patterns are accepted, no request fails', async (t) => {
  const segment = fc.constantFrom('a', 'b.c', ':x', ':y', ':p-:q', ':n.json', 'v:k', '*', '*rest', ':z?', 'é');
  const pattern = fc.array(segment, { maxLength: 3 }).map((parts) => `/${parts.join('/')}`);
  let app;
  const site = await startApp(t, (outer) => outer.use((req, res, _next) => app.handler(req, res)));
  const neverFails = async (patterns) => {
    app = createApp({ assets: false });
    for (const each of patterns) {
      try {
        app.get(each, () => 'found');
      } catch (error) {
        assert.match(error.message, /not a valid pattern|matches the same requests/);
      }
    }
    for (const target of ['/', '/a', '/a/1-2']) assert.ok([200, 404].includes((await site.get(target)).status));
  };
  await fc.assert(fc.asyncProperty(fc.array(pattern, { maxLength: 12 }), neverFails), { seed: 5, numRuns: 200 });
});
