import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { test } from 'node:test';
import fc from 'fast-check';
import { gate, startApp, until } from '../start-app.mjs';

const TEXT = 'text/plain; charset=utf-8';
const JSON_TYPE = 'application/json; charset=utf-8';
const BYTES = 'application/octet-stream';

async function* pieces() {
  yield 'a';
  yield Buffer.from('b');
}

const ANSWERS = {
  'a string': [() => '<b>é</b>', 200, TEXT, '<b>é</b>'],
  'an empty string': [() => '', 200, TEXT, ''],
  'an object': [async () => ({ a: [1] }), 200, JSON_TYPE, '{"a":[1]}'],
  null: [() => null, 200, JSON_TYPE, 'null'],
  zero: [() => 0, 200, JSON_TYPE, '0'],
  nothing: [() => {}, 204, undefined, ''],
  'a status alone': [(c) => c.status(202), 202, undefined, ''],
  'a body with 204': [(c) => c.status(204).text('dropped'), 204, undefined, ''],
  bytes: [() => Buffer.from('ab'), 200, BYTES, 'ab'],
  HTML: [(c) => c.status(201).html('<p>'), 201, 'text/html; charset=utf-8', '<p>'],
  'a string as JSON': [(c) => c.json('a'), 200, JSON_TYPE, '"a"'],
  'a chosen type': [(c) => c.send('a,b', 'text/csv'), 200, 'text/csv; charset=utf-8', 'a,b'],
  'a type set before': [
    (c) => c.setHeader('content-type', 'image/svg+xml') && '<svg/>',
    200,
    'image/svg+xml',
    '<svg/>',
  ],
  'a stream': [() => Readable.from(pieces()), 200, BYTES, 'ab'],
  'a generator': [pieces, 200, BYTES, 'ab'],
  'a web stream': [() => new Blob(['ab']).stream(), 200, BYTES, 'ab'],
  'a Response': [() => Response.json([1], { status: 201 }), 201, 'application/json', '[1]'],
  'a halt': [(c) => c.halt(409, { taken: true }) && 'not reached', 409, JSON_TYPE, '{"taken":true}'],
  'a halt after an answer': [(c) => c.text('first').halt(), 200, TEXT, 'first'],
  "Node's response": [(c) => setImmediate(() => c.res.end('own')) && c.res, 200, undefined, 'own'],
};

for (const [name, [handler, ...expected]] of Object.entries(ANSWERS)) {
  test(`a handler can answer with ${name}`, async (t) => {
    const site = await startApp(t, (app) => app.get('/', handler));
    const { status, headers, text } = await site.get('/');
    assert.deepEqual([status, headers['content-type'], text], expected);
  });
}

test('a redirect is 302, or 303 after a POST, and its target stays text', async (t) => {
  const site = await startApp(t, (app) =>
    app.all('/', (c) => c.redirect(c.query.to)).get('/old', (c) => c.redirect('/', 301)),
  );
  const location = async (to) => (await site.get(`/?to=${encodeURIComponent(to)}`)).headers.location;
  const statuses = [await site.get('/?to=/a'), await site.post('/?to=/a'), await site.get('/old')];
  assert.deepEqual(
    statuses.map(({ status }) => status),
    [302, 303, 301],
  );
  assert.equal(await location('https://a.example/x%20y?q=1#top'), 'https://a.example/x%20y?q=1#top');
  assert.equal(await location('/é 100%\r\nSet-Cookie: a'), '/%C3%A9%20100%25%0D%0ASet-Cookie:%20a');
  const staysHere = async (rest) => assert.equal(new URL(await location(`/${rest}`), site.url).origin, site.url);
  const unit = fc.constantFrom('/', '\\', '\t', '\n', ' ', 'a.example', '@', '%', '😀');
  await fc.assert(fc.asyncProperty(fc.string({ unit }), staysHere), { seed: 5 });
});

test('a stream that fails at once gets an error page, and one that fails later is cut off', async (t) => {
  const received = gate();
  const site = await startApp(t, (app) => {
    app.after(() => new Promise((resolve) => setTimeout(resolve, 20)));
    app.get('/missing', () => fs.createReadStream('/no/such/file'));
    app.get('/objects', () => Readable.from([{}]));
    app.get('/later', async function* () {
      yield 'start';
      await received;
      throw new Error('halfway');
    });
  });
  assert.equal((await site.get('/missing')).status, 500);
  assert.equal((await site.get('/objects')).status, 500);
  const response = await fetch(`${site.url}/later`);
  received.open();
  await assert.rejects(response.text());
  assert.match(site.log.at(-1), /halfway/);
});

test('a stream is closed when the client leaves, after HEAD, and when another answer replaces it', async (t) => {
  const streams = [];
  const site = await startApp(t, (app) => {
    app.after('/replaced', (c) => c.text('other'));
    app.get('/:any', (c) => c.send(streams[streams.push(new PassThrough()) - 1], 'text/event-stream'));
  });
  const socket = site.connect();
  socket.write('GET /events HTTP/1.1\r\nHost: a\r\n\r\n');
  assert.match(String(await once(socket, 'data')), /text\/event-stream/);
  socket.destroy();
  await site.send('HEAD', '/events');
  assert.equal((await site.get('/replaced')).headers['content-type'], TEXT);
  await until(() => streams.length === 3 && streams.every((stream) => stream.destroyed));
  assert.deepEqual(site.log, []);
});

test('a stream is read no faster than the client takes it', async (t) => {
  let made = 0;
  let response;
  const site = await startApp(t, (app) =>
    app.get('/', async function* (c) {
      response = c.res;
      for (; made < 10_000; made++) yield Buffer.alloc(65_536);
    }),
  );
  const socket = site.connect().pause();
  socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n');
  await until(() => response?.writableNeedDrain);
  assert.ok(made < 2000, `${made} chunks were made`);
  await until(() => response.socket.timeout === 30_000 && response.socket.emit('timeout'));
  await until(() => response.destroyed, 'the end of a stalled connection');
  socket.destroy();
});

test('a 205 has no body, and a redirect to nothing is an error', async (t) => {
  const site = await startApp(t, (app) => {
    app.get('/reset', (c) => c.status(205).text('more'));
    app.get('/away', (c) => c.redirect(c.query.to));
  });
  const { status, headers, text } = await site.get('/reset');
  assert.deepEqual([status, headers['content-length'], text], [205, '0', '']);
  assert.equal((await site.get('/away')).status, 500);
  assert.match(site.log[0], /redirect\(\) got undefined\. Give it a path or a URL\./);
});
