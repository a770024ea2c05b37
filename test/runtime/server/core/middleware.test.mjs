import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate as later } from 'node:timers/promises';
import { startApp } from '../start-app.mjs';

test('middleware wraps the route in order, and after filters follow in theirs', async (t) => {
  const order = [];
  const wrap = (name) => async (_c, next) => {
    order.push(`${name} in`);
    await next();
    order.push(`${name} out`);
  };
  const site = await startApp(t, (app) => {
    app.after(() => order.push('after 1')).use(wrap('first'));
    app.get('/', wrap('own'), () => order.push('handler') && 'done');
    app.before(() => order.push('before')).after(async () => order.push('after 2'));
  });
  assert.equal((await site.get('/')).text, 'done');
  assert.deepEqual(order, ['first in', 'before', 'own in', 'handler', 'own out', 'first out', 'after 1', 'after 2']);
});

test('a synchronous app answers before its listener returns', async (t) => {
  const site = await startApp(t, (app) => {
    app
      .use((_c, next) => next())
      .before('/a', () => {})
      .after(() => {});
    app.get('/a/:id', (c) => c.params);
  });
  let ended;
  site.server.on('request', (_req, res) => {
    ended = res.writableEnded;
  });
  await site.get('/a/1');
  assert.equal(ended, true);
});

test('the answer waits for later steps that middleware forgot to await, and they run once', async (t) => {
  let runs = 0;
  const site = await startApp(t, (app) => {
    app.use((_c, next) => void [next(), next()]);
    app.get('/', () => later(`run ${++runs}`));
  });
  assert.equal((await site.get('/')).text, 'run 1');
});

test('a before filter stops the request by answering, but not by what it happens to return', async (t) => {
  const site = await startApp(t, (app) => {
    app.before((c) => Object.assign(c.state, { user: 'ann' }));
    app.before('/redirected', (c) => void c.redirect('/login'));
    app.before('/refused', (c) => c.status(401));
    app.before('/explained', async (c) => c.status(403) && 'not you');
    app.get('/:any', (c) => `hello ${c.state.user}`);
  });
  assert.equal((await site.get('/open')).text, 'hello ann');
  assert.equal((await site.get('/redirected')).headers.location, '/login');
  assert.equal((await site.get('/refused')).text, 'Unauthorized\n');
  assert.equal((await site.get('/explained')).text, 'not you');
});

test('after filters see and change every answer: pages, halts, errors and files', async (t) => {
  const build = (app) => {
    app.before('/halted', (c) => c.halt(402, 'pay'));
    app.after((c) => c.setHeader('X-Seen', c.statusCode));
    app.after('/page', (c) => c.html(`${c.content}!`));
    app.get('/page', () => 'hi').get('/fails', () => Promise.reject(new Error('no')));
  };
  const site = await startApp(t, build, { files: { '/a.txt': 'a' } });
  for (const [target, status] of Object.entries({ '/halted': 402, '/fails': 500, '/a.txt': 200, '/none': 404 })) {
    assert.equal((await site.get(target)).headers['x-seen'], String(status));
  }
  const { text, headers } = await site.get('/page');
  assert.deepEqual([text, headers['content-type']], ['hi!', 'text/html; charset=utf-8']);
});

test('a guard on a prefix covers routes and files below it, however the path is spelt', async (t) => {
  const build = (app) => {
    for (const prefix of ['/admin', '/docs/é', '/users/:id/private']) app.before(prefix, (c) => c.halt(403));
    for (const path of ['/admin', '/admin/:page', '/docs/*path', '/users/:id/private']) {
      app.get(path, (c) => (c.params.path?.startsWith('é/') === false ? 'open' : 'secret'));
    }
    app.get('/administrator', () => 'open');
  };
  const site = await startApp(t, build, { files: { '/admin/key.txt': 'secret', '/admin/files/key.txt': 'secret' } });
  const spellings = ['/admin', '/%61dmin', '//admin', '/./admin', '/x/../admin', '/x/%2e%2e/admin', 'http://a/admin'];
  for (const target of spellings.flatMap((start) => [start, `${start}/`, `${start}/a`, `${start}/files/key.txt`])) {
    assert.equal((await site.get(target)).status, 403, target);
  }
  const others = ['/admin%2Ffiles%2Fkey.txt', '/ADMIN/key.txt', '/admin\\key.txt', '/admin#/a', '/users/7/private/'];
  for (const target of [...others, '/docs/e%CC%81/key', '/docs/%C3%A9%2Fkey', '/%2561dmin/key.txt']) {
    assert.doesNotMatch((await site.get(target)).text, /secret/, target);
  }
  assert.equal((await site.get('/administrator')).text, 'open');
});

test('only and except choose by method and pattern', async (t) => {
  const site = await startApp(t, (app) => {
    app.before({ only: ['GET /posts/:id', 'post /posts'] }, (c) => c.setHeader('X-Only', '1'));
    app.before({ except: ['/posts/:id', '/open/*'] }, (c) => c.setHeader('X-Except', '1'));
    for (const path of ['/posts', '/posts/new', '/posts/:id', '/open/a']) app.all(path, () => {});
  });
  const marks = async (method, target) => {
    const { headers } = await site.send(method, target);
    return ['only', 'except'].filter((name) => headers[`x-${name}`]).join();
  };
  assert.equal(await marks('GET', '/posts/1'), 'only');
  assert.equal(await marks('HEAD', '/posts/1/'), 'only');
  assert.equal(await marks('PUT', '/posts/1'), '');
  assert.equal(await marks('POST', '/posts'), 'only,except');
  assert.equal(await marks('GET', '/posts'), 'except');
  assert.equal(await marks('GET', '/open/a'), '');
  assert.equal(await marks('PUT', '/posts/new'), 'except', 'an exception for a parameter opens no other route');
});

test('state belongs to one request', async (t) => {
  const site = await startApp(t, (app) => app.get('/', (c) => Object.assign(c.state, c.query)));
  await site.get('/?a=1');
  assert.deepEqual((await site.get('/?b=2')).json(), { b: '2' });
});
