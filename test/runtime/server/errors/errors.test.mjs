import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createRouter, HttpError } from 'baked-pack/server';
import { startApp } from '../start-app.mjs';

const BROWSER = { accept: 'text/html,*/*' };
const raise = (error) => () => {
  throw error;
};

class ShopError extends Error {}
class SoldOutError extends ShopError {}
class LateError extends ShopError {}

test('the nearest class handles an error, then its status, then the general handler', async (t) => {
  const site = await startApp(t, (app) => {
    app.error((c) => `any ${c.statusCode}`).error(404, async (c) => `no ${c.path}`);
    app
      .error(ShopError, (c) => c.status(400).text('shop'))
      .error(SoldOutError, (c, error) => c.halt(409, error.message));
    app.get('/sold', raise(new SoldOutError('gone'))).get('/late', raise(new LateError()));
    app.get('/bug', raise(new TypeError('bug'))).get('/halt', (c) => c.halt(404));
    app.get('/status', (c) => c.status(404));
    app.mount(
      '/api',
      createRouter().error(() => ({ from: 'api' })),
    );
  });
  const expected = {
    '/sold': [409, 'gone'],
    '/late': [400, 'shop'],
    '/bug': [500, 'any 500'],
    '/halt': [404, 'no /halt'],
    '/status': [404, 'no /status'],
    '/none': [404, 'no /none'],
    '/api/none': [404, '{"from":"api"}'],
  };
  for (const [target, answer] of Object.entries(expected)) {
    const { status, text } = await site.get(target);
    assert.deepEqual([status, text], answer);
  }
  assert.equal(site.log.length, 1);
  assert.match(site.log[0], /^error: GET \/bug failed: TypeError: bug\n\s+at /);
});

test('production shows no detail, but the message of an HttpError below 500', async (t) => {
  const site = await startApp(t, (app) => {
    app.get('/bug', raise(Object.assign(new Error('password=1'), { status: 404 })));
    app.get('/down', raise(new HttpError(503, 'password=1'))).get('/told', raise(new HttpError(422, 'Say <why>')));
  });
  for (const accept of ['text/html', 'application/json', '*/*']) {
    for (const [target, expected] of Object.entries({ '/bug': 500, '/down': 503, '/none': 404 })) {
      const { status, text } = await site.get(target, { accept });
      assert.equal(status, expected);
      assert.doesNotMatch(text, /password|\.mjs|\/told/);
    }
  }
  assert.deepEqual((await site.get('/told', { accept: 'application/json' })).json(), { error: 'Say <why>' });
  assert.match((await site.get('/told', BROWSER)).text, /<p>Say &#60;why&#62;<\/p>/);
});

test('development shows the message, the code, the stack and the routes, all as text', async (t) => {
  const build = (app) => app.get('/bug/:id', (c) => assert.fail(new Error(c.params.id, { cause: 'the cause' })));
  const site = await startApp(t, build, { development: true });
  const { text } = await site.get('/bug/%3Cscript%3E?<img>', BROWSER);
  for (const part of [
    /&#60;script&#62;/,
    /errors\.test\.mjs:\d+/,
    /&#62; \d+ +const build/,
    /the cause/,
    /\/bug\/:id/,
  ]) {
    assert.match(text, part);
  }
  assert.doesNotMatch(text, /<script|<img/);
  assert.match((await site.get('/none', BROWSER)).text, /GET +\/bug\/:id/);
});

test('whatever fails, and wherever, the answer is 500 and the server lives', async (t) => {
  const circular = {};
  circular.self = circular;
  const failures = [
    ...[undefined, null, 'text', Object.create(null), Symbol('odd'), new HttpError(42)].map(raise),
    () => Promise.reject(new Error('later')),
    () => circular,
    () => 1n,
    () => new Error('returned'),
    (c) => c.status(1000),
    (c) => c.setHeader('X-Bad', 'a\r\nb'),
    (c) => Object.assign(c.res, { statusCode: 5 }) && 'text',
  ];
  const site = await startApp(t, (app) => {
    const fail = (c) => failures[c.query.index](c);
    app.get('/handler', fail).use('/middleware', fail);
    app.after('/after', raise(new Error('after'))).get('/after', () => 'fine');
    app.mount('/twice', createRouter().error(fail));
  });
  for (const index of failures.keys()) {
    for (const place of ['handler', 'middleware', 'twice', 'after']) {
      const { status, text } = await site.get(`/${place}?index=${index}`);
      assert.deepEqual([status, text], [500, 'Internal Server Error\n'], `${place} ${index}`);
    }
  }
});

test("an error drops the failed answer's headers, and keeps those of middleware", async (t) => {
  let seen;
  const site = await startApp(t, (app) => {
    app.use(async (c, next) => {
      c.setHeader('Content-Security-Policy', 'sandbox');
      await next();
      seen = c.error.message;
    });
    app.get('/', (c) => {
      c.setHeader('Cache-Control', 'max-age=999').sendFile(Buffer.from('a'), { download: 'a.zip' });
      throw new Error('late');
    });
  });
  const { headers } = await site.get('/');
  const kept = ['content-security-policy', 'cache-control', 'content-disposition'].map((name) => headers[name]);
  assert.deepEqual([seen, ...kept], ['late', 'sandbox', undefined, undefined]);
});

test('a failure after the head has gone cuts the response off, and a late write is ignored', async (t) => {
  const site = await startApp(t, (app) => {
    app.get('/cut', (c) => c.res.write('half') && assert.fail('late'));
    app.get('/twice', (c) => c.res.end('one').end('two'));
  });
  await assert.rejects(site.get('/cut'));
  assert.equal((await site.get('/twice')).text, 'one');
});

test("the assets' 404.html is the page for 404, unless a handler has another", async (t) => {
  const site = await startApp(t, (app) => app.get('/gone', (c) => c.halt(404)), { files: { '/404.html': 'lost' } });
  for (const target of ['/none', '/gone']) {
    const { status, text } = await site.get(target, BROWSER);
    assert.deepEqual([status, text], [404, 'lost']);
  }
  assert.deepEqual((await site.get('/none', { accept: 'application/json' })).json(), { error: 'Not Found' });
  site.app.error(404, () => 'handled');
  assert.equal((await site.get('/none', BROWSER)).text, 'handled');
});

test("a client's text in an error starts no line of the log, and steers no terminal", async (t) => {
  const site = await startApp(t, (app) =>
    app.get('/*path', (c) => {
      const { text } = c.query;
      const cause = new AggregateError([new RangeError(`inner ${text}`), text]);
      throw Object.assign(new Error(`outer ${text}`, { cause }), { [text]: { text } });
    }),
  );
  const text = encodeURIComponent('é\r\nerror: forged\n    at forged\u2028\x1b[2J\x9b\u202e');
  await site.get(`/${text}?text=${text}`);
  const lines = site.log.join('\n').split('\n');
  assert.match(lines[0], /^error: GET \S+ failed: Error: outer é\\u000d\\nerror: forged/);
  assert.match(lines[1], /^ {4}at .*errors\.test\.mjs/);
  assert.ok(lines.some((line) => line.startsWith('  caused by RangeError: inner é')));
  assert.deepEqual(
    lines.filter((line) => /^\s*(?:error: |at )forged|[\p{C}\p{Zl}]/u.test(line)),
    [],
  );
});
