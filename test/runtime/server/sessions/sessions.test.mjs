import assert from 'node:assert/strict';
import { test } from 'node:test';
import { memoryStore, sessions } from 'baked-pack/server';
import fc from 'fast-check';
import { cookieFrom, gate, SECRET, startApp } from '../start-app.mjs';

function startSessions(t, options, appOptions) {
  const build = (app) => {
    app.use(sessions({ secret: SECRET, ...options }));
    app.get('/', (c) => c.session).get('/plain', () => 'plain');
    app.post('/', async (c) => Object.assign(c.session, await c.body()));
    app.put('/', async (c) => Object.assign(c, { session: await c.body() }).redirect('/'));
  };
  return startApp(t, build, appOptions);
}

for (const [kind, makeOptions] of Object.entries({ cookie: () => ({}), store: () => ({ store: memoryStore() }) })) {
  test(`a ${kind} session lasts between requests, is private, and ends when emptied`, async (t) => {
    const site = await startSessions(t, makeOptions());
    const saved = await site.post('/', { json: { name: 'Zoë', cart: [1] } });
    assert.match(
      saved.headers['set-cookie'][0],
      /^session=v1\.[^;]+; Max-Age=1209600; Path=\/; HttpOnly; SameSite=Lax$/,
    );
    const read = await site.get('/', cookieFrom(saved));
    assert.deepEqual(read.json(), { name: 'Zoë', cart: [1] });
    assert.deepEqual([read.headers['set-cookie'], read.headers['cache-control']], [undefined, 'private, no-cache']);
    const stranger = await site.get('/');
    assert.deepEqual([stranger.json(), stranger.headers['set-cookie']], [{}, undefined]);
    assert.equal((await site.get('/plain', cookieFrom(saved))).headers['cache-control'], undefined);
    const ended = await site.send('PUT', '/', { json: {}, headers: cookieFrom(saved) });
    assert.match(ended.headers['set-cookie'][0], /^session=; Max-Age=0/);
  });

  test(`a ${kind} session expires on the server, unless use renews it`, async (t) => {
    const site = await startSessions(t, { ...makeOptions(), maxAge: 100, name: 'sid' });
    let now = Date.now();
    t.mock.method(Date, 'now', () => now);
    const [used, idle] = [await site.post('/', { json: { a: 1 } }), await site.post('/', { json: { a: 2 } })];
    now += 60_000;
    const renewed = await site.get('/', cookieFrom(used));
    now += 42_000;
    assert.deepEqual((await site.get('/', cookieFrom(idle))).json(), {});
    assert.deepEqual((await site.get('/', cookieFrom(renewed))).json(), { a: 1 });
    assert.match(cookieFrom(renewed).cookie, /^sid=/);
  });
}

test('a cookie of version 1 is read', async (t) => {
  const cookie = 'session=v1.4102444800.eyJ1c2VyIjoiWm_DqyJ9.KvOC7Wu3BmWqcTJXwfHyRI7URHgOn48BKRpTq73OMXk';
  assert.deepEqual((await (await startSessions(t)).get('/', { cookie })).json(), { user: 'Zoë' });
});

test('a cookie with any change, or under another name, is an empty session', async (t) => {
  const site = await startSessions(t);
  const { cookie } = cookieFrom(await site.post('/', { json: { user: 'ann' } }));
  const isEmpty = async (position, removed, added) => {
    const changed = cookie.slice(0, position) + added + cookie.slice(position + removed);
    fc.pre(changed !== cookie);
    assert.deepEqual((await site.get('/', { cookie: changed })).json(), {});
  };
  const added = fc.string({ unit: fc.constantFrom(...'AQgw019.-_=%'), maxLength: 2 });
  await fc.assert(fc.asyncProperty(fc.nat(cookie.length), fc.nat(2), added, isEmpty), { seed: 5, numRuns: 300 });
  const other = await startSessions(t, { name: 'admin' });
  assert.deepEqual((await other.get('/', { cookie: cookie.replace('session', 'admin') })).json(), {});
});

test('an old secret is accepted while it is listed, and its cookie is signed anew', async (t) => {
  const next = `${SECRET} and new`;
  const old = cookieFrom(await (await startSessions(t)).post('/', { json: { a: 1 } }));
  const during = await (await startSessions(t, { secret: [next, SECRET, undefined] })).get('/', old);
  const after = await startSessions(t, { secret: next });
  assert.deepEqual((await after.get('/', cookieFrom(during))).json(), { a: 1 });
  assert.deepEqual((await after.get('/', old)).json(), {});
});

test('the secret is mandatory, and a short one is warned of', async (t) => {
  for (const options of [undefined, {}, { secret: '' }, { secret: [] }, { secret: [undefined, SECRET] }]) {
    assert.throws(() => sessions(options), /needs a secret\. Make one with/);
  }
  const site = await startSessions(t, { secret: 'short' });
  await site.get('/');
  await site.get('/');
  assert.equal(site.log.filter((line) => line.includes('short enough to guess')).length, 1);
});

test('the cookie is Secure behind a proxy that ends TLS', async (t) => {
  const site = await startSessions(t, {}, { trustProxy: 1 });
  const { headers } = await site.post('/', { json: { a: 1 }, headers: { 'x-forwarded-proto': 'https' } });
  assert.match(headers['set-cookie'][0], /; Secure/);
});

test('over 4 KB is a clear error in a cookie, and fine in a store', async (t) => {
  const json = { notes: 'x'.repeat(4000) };
  const site = await startSessions(t);
  const { status, headers } = await site.send('PUT', '/', { json });
  assert.deepEqual([status, headers['set-cookie'], headers.location], [500, undefined, undefined]);
  assert.match(
    site.log[0],
    /"session" has \d+ bytes, and browsers keep only 4096 \(4 KB\)\..*give sessions\(\) a store/,
  );
  const stored = await startSessions(t, { store: memoryStore() });
  assert.deepEqual((await stored.get('/', cookieFrom(await stored.post('/', { json })))).json(), json);
});

test('in a store, a new session has a new id, and the old one stays dead', async (t) => {
  const site = await startSessions(t, { store: memoryStore() });
  const [entered, release] = [gate(), gate()];
  site.app.get('/slow', (c) => entered.open() ?? release.then(() => Object.assign(c.session, { seen: true })));
  const planted = cookieFrom(await site.post('/', { json: { visitor: true } }));
  const slow = site.get('/slow', planted);
  await entered;
  const loggedIn = cookieFrom(await site.send('PUT', '/', { json: { user: 'ann' }, headers: planted }));
  release.open();
  assert.equal((await slow).headers['set-cookie'], undefined);
  assert.deepEqual((await site.get('/', planted)).json(), {});
  assert.deepEqual((await site.get('/', loggedIn)).json(), { user: 'ann' });
});

test('changes in a halt or an after filter are saved', async (t) => {
  const site = await startSessions(t);
  site.app.get('/halt', (c) => Object.assign(c.session, { first: 1 }) && c.halt(403));
  site.app.after('/halt', (c) => Object.assign(c.session, { last: 1 }));
  assert.deepEqual((await site.get('/', cookieFrom(await site.get('/halt')))).json(), { first: 1, last: 1 });
});

test('a file behind a session check is private', async (t) => {
  const build = (app) => app.use(sessions({ secret: SECRET })).before((c) => c.session.user);
  const site = await startApp(t, build, { files: { '/a.txt': 'a' } });
  assert.equal((await site.get('/a.txt')).headers['cache-control'], 'private, max-age=604800');
});

test('c.session without sessions() names the remedy', async (t) => {
  const site = await startApp(t, (app) => app.get('/', (c) => c.session));
  await site.get('/');
  assert.match(site.log[0], /Add app\.use\(sessions\(\{ secret \}\)\)/);
});
