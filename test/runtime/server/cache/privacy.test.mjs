import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';
import { basicAuth, memoryStore, responseCache, sessions } from 'baked-pack/server';
import { cookieFrom, SECRET, startApp } from '../start-app.mjs';

const orders = (steps) =>
  steps.length < 2
    ? [steps]
    : steps.flatMap((step) => orders(steps.filter((other) => other !== step)).map((rest) => [step, ...rest]));
const newCache = (rule = { public: true }) => responseCache({ rules: [{ path: '/page', ...rule }] });
const keyOf = (c) => c.headers['x-key'];

const WAYS = {
  'the session': { page: (c) => c.session.user },
  'the session, through state': {
    identify: (c, next) => Object.assign(c.state, { user: c.session.user }) && next(),
    page: (c) => c.state.user,
  },
  'a header, through state': {
    identify: (c, next) => (keyOf(c) ? Object.assign(c.state, { user: keyOf(c) }) : true) && next(),
    page: (c) => c.state.user,
  },
  'Connect middleware': {
    identify: (req, _res, next) => Object.assign(req, { user: req.headers['x-key'] }) && next(),
    page: (c) => c.req.user,
  },
  'a field that middleware adds to the context': {
    identify: (c, next) => (keyOf(c) ? Object.assign(c, { user: keyOf(c) }) : true) && next(),
    page: (c) => c.user,
  },
};

for (const [way, { identify = (_c, next) => next(), page }] of Object.entries(WAYS)) {
  test(`in any order of middleware and visitors, a page that knows its user by ${way} stays theirs`, async (t) => {
    for (const names of orders(['cache', 'sessions', 'identify'])) {
      if (names.indexOf('identify') < names.indexOf('sessions')) continue;
      for (const visitors of orders(['ann', 'bo', 'nobody'])) {
        const store = visitors[0] === 'bo' ? memoryStore() : undefined;
        const steps = { cache: newCache(), sessions: sessions({ secret: SECRET, store }), identify };
        const site = await startApp(t, (app) => {
          app.use(...names.map((name) => steps[name])).get('/page', (c) => page(c) ?? 'nobody');
          app.get('/login', (c) => Object.assign(c.session, c.query));
        });
        for (const user of visitors) {
          const headers =
            user === 'nobody' ? {} : { ...cookieFrom(await site.get(`/login?user=${user}`)), 'x-key': user };
          assert.equal((await site.get('/page', headers)).text, user, `${names}; ${visitors}`);
        }
        await site.close();
      }
    }
  });
}

test('a guard that comes after the cache still runs for a cached page', async (t) => {
  const guard = (c, next) => (keyOf(c) === 'right' ? next() : c.halt(403));
  for (const add of [(app) => app.use(guard).get('/page', () => 'in'), (app) => app.get('/page', guard, () => 'in')]) {
    const site = await startApp(t, (app) => add(app.use(newCache())));
    await site.get('/page', { 'x-key': 'right' });
    assert.equal((await site.get('/page', { 'x-key': 'right' })).headers['x-cache'], 'HIT');
    assert.equal((await site.get('/page')).status, 403);
  }
});

test('a request with Authorization neither fills the cache nor reads it', async (t) => {
  const cache = newCache();
  const site = await startApp(t, (app) => app.use(cache, basicAuth({ users: { a: 'b' } })).get('/page', () => 'own'));
  await site.get('/page', { authorization: 'Basic YTpi' });
  assert.equal(await cache.get('/page'), undefined);
  await cache.set('/page', 'shared');
  assert.equal((await site.get('/page', { authorization: 'Basic YTpi' })).text, 'own');
});

test('a page that ignores the session is shared, without what middleware adds for each visitor', async (t) => {
  const site = await startApp(t, (app) => {
    app.use(newCache(), sessions({ secret: SECRET }), async (c, next) => {
      c.state.id = randomUUID();
      c.setHeader('X-Request-Id', c.state.id);
      await next();
      c.html(`${c.content} for ${keyOf(c)}`);
    });
    app.get('/page', () => 'page');
  });
  const [first, second] = [
    await site.get('/page', { 'x-key': 'ann' }),
    await site.get('/page', { 'x-key': 'bo', cookie: 'a=1' }),
  ];
  assert.deepEqual([second.headers['x-cache'], second.text], ['HIT', 'page for bo']);
  assert.notEqual(first.headers['x-request-id'], second.headers['x-request-id']);
});

test('a request with a cookie neither fills the cache nor reads it, by whatever way the page knows its user', async (t) => {
  const ways = [(c) => c.res.locals.user, (c) => c.res.req.headers.cookie, (c) => c.query.user];
  for (const page of ways) {
    const site = await startApp(t, (app) => {
      app.use(newCache({}), (c, next) => {
        c.query.user = c.req.headers.cookie;
        c.res.locals = { user: c.query.user };
        return next();
      });
      app.get('/page', (c) => page(c) ?? 'nobody');
    });
    for (const cookie of ['ann', 'bo', undefined, 'ann', undefined]) {
      assert.equal((await site.get('/page', cookie && { cookie })).text, cookie ?? 'nobody');
    }
    assert.equal((await site.get('/page')).headers['x-cache'], 'HIT');
  }
});

test('"public" holds only for the rule that covers the answer', async (t) => {
  const rules = [{ path: '/page', mimeType: 'application/json', public: true }, { path: '/page' }];
  const who = (c) => c.res.req.headers.cookie ?? 'nobody';
  const site = await startApp(t, (app) => app.use(responseCache({ rules })).get('/page', who));
  for (const cookie of ['ann', undefined, 'bo']) {
    assert.equal((await site.get('/page', cookie && { cookie })).text, cookie ?? 'nobody');
  }
  assert.throws(() => newCache({ public: 'false' }), /"public" is "false"\. Give true or false\./);
});

test("one host never gets another's page, and each is cached", async (t) => {
  const site = await startApp(t, (app) => app.use(newCache()).get('/page', (c) => c.res.req.headers.host));
  const states = [];
  for (const host of ['a.test', 'b.test', 'a.test', 'b.test', 'a.test']) {
    const { text, headers } = await site.get('/page', { host });
    assert.equal(text, host);
    states.push(headers['x-cache']);
  }
  assert.deepEqual(states.slice(-2), ['HIT', 'HIT']);
});
