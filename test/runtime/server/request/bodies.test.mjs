import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import fc from 'fast-check';
import { gate, startApp } from '../start-app.mjs';

const echo = (app) => app.all('/echo', async (c) => ({ query: c.query, body: await c.body() }));
const typed = (type, body) => ({ headers: { 'content-type': type }, body });

test('queries and forms give text, and arrays for [] and repeated names', async (t) => {
  const site = await startApp(t, echo);
  const fields = 'name=Zo%C3%AB+B&likes[]=tea&tag=a&tag=b&more%5B%5D=1&more%5B%5D=2&empty=&bare&sum=1=1';
  const expected = {
    name: 'Zoë B',
    likes: ['tea'],
    tag: ['a', 'b'],
    more: ['1', '2'],
    empty: '',
    bare: '',
    sum: '1=1',
  };
  assert.deepEqual((await site.post(`/echo?${fields}`, { form: fields })).json(), { query: expected, body: expected });
  assert.deepEqual((await site.get('/echo?cut=100%')).json(), { query: { cut: '100%' }, body: {} });
});

test('any fields survive a query and a form', async (t) => {
  const site = await startApp(t, echo);
  const text = fc.oneof(fc.string(), fc.string({ unit: 'grapheme' }));
  const name = text.filter((each) => each !== '__proto__' && !each.endsWith('[]'));
  const survive = async (fields) => {
    const form = String(new URLSearchParams(fields));
    assert.deepEqual((await site.post(`/echo?${form}`, { form })).json(), {
      query: { ...fields },
      body: { ...fields },
    });
  };
  await fc.assert(fc.asyncProperty(fc.dictionary(name, text), survive), { seed: 5 });
});

test('JSON and text are read as editors and shells save them', async (t) => {
  const site = await startApp(t, echo);
  const json = '{"name":\r\n"Zoë"}\r\n';
  const variants = [
    typed('application/json', `\ufeff${json}`),
    typed('Application/JSON; charset="UTF-8"', json),
    typed('application/merge-patch+json', json),
    typed('application/json', Buffer.from(`\ufeff${json}`, 'utf16le')),
    typed('application/json; charset=iso-8859-1', Buffer.from(json, 'latin1')),
  ];
  for (const variant of variants) assert.deepEqual((await site.post('/echo', variant)).json().body, { name: 'Zoë' });
  assert.equal((await site.post('/echo', typed('text/csv', '\ufeffa;é'))).json().body, 'a;é');
  assert.deepEqual((await site.post('/echo', typed('image/png', Buffer.of(1, 2)))).json().body.data, [1, 2]);
});

test('the raw body can be had beside the parsed one', async (t) => {
  const both = async (c) => [await c.body(), String(await c.rawBody()), await c.body()];
  const site = await startApp(t, (app) => app.post('/', both));
  assert.deepEqual((await site.post('/', typed('application/json', '[ 1 ]'))).json(), [[1], '[ 1 ]', [1]]);
});

test('a malformed body is 400, and an unknown encoding 415', async (t) => {
  const site = await startApp(t, echo);
  const refused = [
    [400, typed('application/json', '{"a":')],
    [400, typed('application/json', Buffer.from('"\xff"', 'latin1'))],
    [400, { form: 'a=%E0%A4%A' }],
    [415, typed('text/plain; charset=klingon', 'a')],
    [415, { headers: { 'content-encoding': 'gzip' }, body: 'a' }],
    [413, { form: 'a=1&'.repeat(10_001) }],
  ];
  for (const [status, details] of refused) assert.equal((await site.post('/echo', details)).status, status);
  assert.match((await site.post('/echo', refused[0][1])).json().error, /^The body is not valid JSON/);
  assert.deepEqual(site.log, []);
});

test('no name in a query, a form or JSON reaches a prototype, even through a careless merge', async (t) => {
  const merge = (target, source) => {
    for (const [key, value] of Object.entries(source)) {
      target[key] = typeof value === 'object' ? merge(target[key] ?? {}, value) : value;
    }
    return target;
  };
  const site = await startApp(t, (app) => app.post('/', async (c) => merge(merge({}, c.query), await c.body())));
  const form = '__proto__[]=1&__proto__[hit]=1&__proto__=1';
  assert.equal((await site.post(`/?${form}`, { form })).status, 200);
  for (const key of ['__proto__', '\\u005f_pr\\u006Fto__']) {
    const body = `{"a":{"${key}":{"hit":1}},"constructor":{"prototype":{"hit":1}},"b":{"constructor":"kept"}}`;
    assert.deepEqual((await site.post('/', typed('application/json', body))).json(), {
      a: {},
      b: { constructor: 'kept' },
    });
  }
  assert.deepEqual([{}.hit, {}[0]], [undefined, undefined]);
});

test('the limit is 8 MB, declared or not, and can be set for the app or one route', async (t) => {
  const size = async (c) => (await c.rawBody()).length;
  const limit = 8 * 1024 * 1024;
  const site = await startApp(t, (app) => app.post('/', size));
  assert.equal((await site.post('/', { body: Buffer.alloc(limit) })).json(), limit);
  for (const headers of [{}, { 'transfer-encoding': 'chunked' }]) {
    assert.equal((await site.post('/', { headers, body: Buffer.alloc(limit + 1) })).status, 413);
  }
  const build = (app) => app.before('/big', (c) => Object.assign(c, { bodyLimit: 20 })).post('/:size', size);
  const strict = await startApp(t, build, { bodyLimit: 10 });
  assert.equal((await strict.post('/small', { body: 'x'.repeat(11) })).status, 413);
  assert.equal((await strict.post('/big', { body: 'x'.repeat(11) })).status, 200);
});

test('a declared size over the limit is refused before the body arrives', async (t) => {
  const site = await startApp(t, echo);
  const socket = site.connect();
  socket.write('POST /echo HTTP/1.1\r\nHost: a\r\nContent-Length: 99999999999\r\n\r\n');
  assert.match(String(await once(socket, 'data')), /^HTTP\/1.1 413/);
  socket.destroy();
});

test('a body that is cut off rejects, and one that nobody awaits harms nothing', async (t) => {
  const [started, failed] = [gate(), gate()];
  const site = await startApp(t, (app) => {
    app.post('/cut', (c) => started.open() ?? c.body().catch(failed.open));
    app.post('/ignored', (c) => void c.body());
  });
  const socket = site.connect();
  socket.write('POST /cut HTTP/1.1\r\nHost: a\r\nContent-Length: 10\r\n\r\nhalf');
  await started;
  socket.destroy();
  assert.equal((await failed).status, 400);
  assert.equal((await site.post('/ignored', typed('application/json', '{'))).status, 204);
});
