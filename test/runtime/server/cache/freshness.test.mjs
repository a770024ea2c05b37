import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startCache } from './start-cache.mjs';

const NOON = Date.UTC(2030, 0, 1, 12);
const httpDate = (seconds) => new Date(NOON + seconds * 1000).toUTCString();

function startWith(t, headers, rule) {
  return startCache(t, { rules: [{ path: '/report', ...rule }] }, (c) => {
    for (const [name, value] of Object.entries(headers)) c.setHeader(name, value);
  });
}

test("an entry lasts as long as both the answer's headers and the rule allow", async (t) => {
  t.mock.timers.enable({ apis: ['Date'] });
  const lifetimes = [
    [{ 'cache-control': 'no-cache' }, 0],
    [{ 'cache-control': 'public, No-Cache="set-cookie"' }, 0],
    [{ 'cache-control': 'max-age=0' }, 0],
    [{ 'cache-control': 'max-age=soon' }, 0],
    [{ 'cache-control': ['max-age=5', 'max-age=50'] }, 0],
    [{ 'cache-control': 'max-age=50, s-maxage=0' }, 0],
    [{ expires: '0' }, 0],
    [{ expires: httpDate(-1) }, 0],
    [{ 'cache-control': 'max-age="10", note="a, no-store"' }, 10],
    [{ 'cache-control': 'max-age=0, s-maxage=20' }, 20],
    [{ 'cache-control': 'max-age=30', age: '25' }, 5],
    [{ 'cache-control': 'max-age=30', expires: '0' }, 30],
    [{ expires: httpDate(40) }, 40],
    [{ 'cache-control': 'max-age=600' }, 60],
  ];
  for (const [headers, seconds] of lifetimes) {
    t.mock.timers.setTime(NOON);
    const site = await startWith(t, headers, { ttl: 60 });
    await site.get('/report');
    if (seconds > 0) {
      t.mock.timers.tick(seconds * 1000 - 1000);
      const hit = await site.get('/report');
      assert.deepEqual([hit.text, hit.headers.age], ['run 1', `${seconds - 1 + Number(headers.age ?? 0)}`]);
      t.mock.timers.tick(1000);
    }
    assert.equal(await site.text('/report'), 'run 2', JSON.stringify(headers));
  }
});

test('a request can ask for a newer answer, for none to be stored, or for nothing but a stored one', async (t) => {
  t.mock.timers.enable({ apis: ['Date'], now: NOON });
  const site = await startWith(t, {}, { ttl: 60 });
  const ask = (directive) => site.text('/report', { 'cache-control': directive });
  assert.equal((await site.get('/report', { 'cache-control': 'only-if-cached' })).status, 504);
  assert.deepEqual([await ask('no-store'), await ask(''), await ask('only-if-cached')], ['run 1', 'run 2', 'run 2']);
  assert.deepEqual([await ask('no-cache'), await ask('max-age=0'), await ask('')], ['run 3', 'run 4', 'run 4']);
  t.mock.timers.tick(20_000);
  assert.deepEqual([await ask('max-age=30'), await ask('min-fresh=30')], ['run 4', 'run 4']);
  assert.equal(await ask('min-fresh=50'), 'run 5');
  assert.equal(await site.text('/report', { pragma: 'no-cache' }), 'run 6');
});

test('a client that has the stored version gets 304', async (t) => {
  const site = await startWith(t, { etag: '"a"', 'last-modified': httpDate(0) });
  await site.get('/report');
  const conditions = [{ 'if-none-match': 'W/"a"' }, { 'if-modified-since': httpDate(0) }, { 'if-none-match': '"b"' }];
  const answers = await Promise.all(conditions.map((headers) => site.get('/report', headers)));
  assert.deepEqual(
    answers.map(({ status, text }) => `${status} ${text}`),
    ['304 ', '304 ', '200 run 1'],
  );
});

test("a request that changes a page removes the page's entry, unless it fails", async (t) => {
  const site = await startCache(t, {}, (c) => (c.headers.fail ? c.halt(403) : undefined));
  await site.get('/report');
  await site.send('DELETE', '/report', { headers: { fail: '1' } });
  await site.send('PUT', '/report/other');
  assert.equal(await site.text('/report'), 'run 1');
  await site.send('PUT', '/report');
  assert.equal(await site.text('/report'), 'run 5');
});
