import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { responseCache } from 'baked-pack/server';
import { gate, until } from '../start-app.mjs';
import { startCache } from './start-cache.mjs';

test('the key is the method, the path, the sorted query and the body', async (t) => {
  const site = await startCache(t);
  const [miss, hit] = [await site.get('/report?a=1&b=2'), await site.get('/%72eport?b=2&a=1')];
  assert.deepEqual([miss.headers['x-cache'], hit.headers['x-cache'], hit.text], ['MISS', 'HIT', 'run 1']);
  assert.deepEqual(
    { ...hit.headers, date: 0, 'x-cache': 0 },
    { ...miss.headers, age: hit.headers.age, date: 0, 'x-cache': 0 },
  );
  assert.equal((await site.send('HEAD', '/report?a=1&b=2')).headers['x-cache'], 'HIT');

  const queries = ['', '/2', '?a=1%26b%3D2', '?a=1&a=2', '?a=2&a=1', '?a[]=1&a=2', '?a=2&a[]=1'];
  const requests = [
    ...queries.map((query) => ['GET', `/report${query}`]),
    ...[{}, { json: 1 }, { json: 2 }, { form: '1' }].map((details) => ['POST', '/report', details]),
  ];
  for (const verdict of ['MISS', 'HIT']) {
    for (const request of requests)
      assert.equal((await site.send(...request)).headers['x-cache'], verdict, String(request));
  }
  for (const request of [
    ['GET', '/other'],
    ['DELETE', '/report'],
  ]) {
    assert.notEqual((await site.send(...request)).text, (await site.send(...request)).text);
  }
});

test('the handler still gets the body, and its own headers are replayed', async (t) => {
  const site = await startCache(t, {}, async (c) => c.setHeader('Link', ['<a>', '<b>']).json(await c.body()));
  await site.post('/report', { json: { a: 'é' } });
  const { headers, text } = await site.post('/report', { json: { a: 'é' } });
  assert.deepEqual([text, headers.link, headers['x-cache']], ['{"a":"é"}', '<a>, <b>', 'HIT']);
});

test('rules choose by pattern, MIME type and method, and set the time to live', async (t) => {
  const rules = [
    { path: '/pages/:name', mimeType: 'text/html', ttl: 10, methods: ['get'] },
    { path: '/pages/*', mimeType: 'image/*' },
  ];
  const site = await startCache(t, { rules }, (c) => void c.setHeader('Content-Type', c.query.type));
  let now = Date.now();
  t.mock.method(Date, 'now', () => now);
  const round = async () => {
    const texts = [];
    for (const type of ['text/html', 'image/png', 'text/csv']) texts.push(await site.text(`/pages/a?type=${type}`));
    return texts;
  };
  assert.deepEqual(await round(), ['run 1', 'run 2', 'run 3']);
  now += 9999;
  assert.deepEqual(await round(), ['run 1', 'run 2', 'run 4']);
  now += 1;
  assert.deepEqual(await round(), ['run 5', 'run 2', 'run 6']);
  await site.post('/pages/a?type=text/html');
  assert.equal((await site.post('/pages/a?type=text/html')).text, 'run 8');
});

test('neither a HEAD nor an odd spelling of the path decides what others get', async (t) => {
  const site = await startCache(t, {}, (c) => (c.method === 'HEAD' ? '' : c.req.url));
  await site.send('HEAD', '/report');
  await site.get('/planted/../report');
  assert.deepEqual([await site.text('/report'), await site.text('/report'), site.runs()], ['/report', '/report', 3]);
});

const NEVER_STORED = {
  'is no 200': (c) => void c.status(201),
  fails: () => Promise.reject(new Error('no')),
  'sets a cookie': (c) => void c.setCookie('a', '1'),
  'reads a cookie': (c) => void c.cookies.a,
  'reads the Cookie header': (c) => void c.req.headers.cookie,
  'reads Authorization': (c) => void c.headers.authorization,
  'reads every header': (c) => void Object.entries(c.headers),
  'reads the address': (c) => void c.ip,
  'reads what Connect middleware put on the request': (c) => void c.req.user,
  'is private': (c) => void c.setHeader('Cache-Control', 'max-age=5, private'),
  'varies by anything': (c) => void c.setHeader('Vary', '*'),
  'is a stream': () => Readable.from(['a']),
};

for (const [reason, act] of Object.entries(NEVER_STORED)) {
  test(`an answer that ${reason} is not stored`, async (t) => {
    const site = await startCache(t, {}, act);
    await site.get('/report');
    await site.get('/report');
    assert.equal(site.runs(), 2);
  });
}

test('Vary is respected, and so are the headers that a handler reads without saying so', async (t) => {
  const acts = {
    'accept-language': (c) => void c.setHeader('Vary', 'Accept-Language'),
    'x-api-key': (c) => void c.req.headers['x-api-key'],
    host: (c) => void c.host,
  };
  for (const [name, act] of Object.entries(acts)) {
    const site = await startCache(t, {}, act);
    const texts = [];
    for (const value of ['a', 'b', '', 'a', 'b', ''])
      texts.push(await site.text('/report', value ? { [name]: value } : {}));
    assert.deepEqual(texts, ['run 1', 'run 2', 'run 3', 'run 1', 'run 2', 'run 3'], name);
  }
});

async function rush(t, act, headersOf = () => ({})) {
  const release = gate();
  const site = await startCache(t, {}, (c) => release.then(() => act(c)));
  let arrived = 0;
  site.server.on('request', () => ++arrived === 20 && setImmediate(release.open));
  const answers = await Promise.all(Array.from({ length: 20 }, (_, index) => site.get('/report', headersOf(index))));
  return { answers, runs: site.runs() };
}

test('concurrent misses run the handler once, or once for each variant', async (t) => {
  const same = await rush(t, () => {});
  assert.deepEqual([same.runs, new Set(same.answers.map(({ text }) => text)).size], [1, 1]);
  const varied = await rush(
    t,
    (c) => c.headers['x-team'],
    (index) => ({ 'x-team': index % 2 }),
  );
  assert.deepEqual([varied.runs, varied.answers.map(({ text }) => text).join('')], [2, '01'.repeat(10)]);
});

test('those who waited get their own answers when the first was personal or failed', async (t) => {
  const personal = await rush(
    t,
    (c) => c.cookies.user,
    (index) => ({ cookie: `user=${index}` }),
  );
  assert.deepEqual(
    personal.answers.map(({ text }) => Number(text)),
    [...Array(20).keys()],
  );
  let runs = 0;
  const failing = await rush(t, () => assert.ok(runs++ > 0));
  assert.equal(failing.answers.filter(({ status }) => status === 200).length, 19);
});

test('entries can be read, set and invalidated by pattern', async (t) => {
  const { cache, ...site } = await startCache(t);
  const fill = async () => [
    await site.text('/report/1?a=1'),
    await site.text('/report/2'),
    await site.text('/reports'),
  ];
  await fill();
  assert.equal(String((await cache.get('/report/1?a=1')).body), 'run 1');
  assert.equal(await cache.get('/report/1'), undefined);
  await cache.invalidate('/report/1');
  assert.deepEqual(await fill(), ['run 4', 'run 2', 'run 3']);
  await cache.invalidate('/report/:id');
  assert.deepEqual(await fill(), ['run 5', 'run 6', 'run 3']);
  await cache.invalidate(/s$/);
  assert.deepEqual(await fill(), ['run 5', 'run 6', 'run 7']);
  await cache.invalidate();
  await cache.set('/report/2', '<p>é', { mimeType: 'text/html' });
  assert.deepEqual(await fill(), ['run 8', '<p>é', 'run 9']);
  assert.equal((await site.get('/report/2')).headers['content-type'], 'text/html; charset=utf-8');
  await assert.rejects(cache.set('/other', 'a'), /No cache rule covers "\/other"/);
});

test('an answer that was being made during an invalidation is not stored', async (t) => {
  const release = gate();
  const site = await startCache(t, {}, () => release);
  const first = site.text('/report');
  await until(() => site.runs() === 1);
  await site.cache.invalidate('/report');
  release.open();
  assert.deepEqual([await first, await site.text('/report')], ['run 1', 'run 2']);
});

test('memory is bounded', async (t) => {
  const site = await startCache(t, { maxSize: 10_000 }, (c) => 'x'.repeat(Number(c.query.size)));
  for (const size of [4000, 4001, 4002, 20_000]) await site.get(`/report?size=${size}`);
  const kept = await Promise.all([4000, 4001, 4002, 20_000].map((size) => site.cache.get(`/report?size=${size}`)));
  assert.deepEqual(kept.map(Boolean), [false, true, true, false]);
});

test('a mistake in a rule is an error at start', () => {
  assert.throws(() => responseCache({}), /needs "rules"/);
  assert.throws(() => responseCache({ rules: [{ path: '/a', tll: 1 }] }), /no option "tll"/);
  assert.throws(() => responseCache({ rules: [{ path: '/a', ttl: '1h' }] }), /"ttl" is "1h"/);
});
