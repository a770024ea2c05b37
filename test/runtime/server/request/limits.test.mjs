import assert from 'node:assert/strict';
import { once } from 'node:events';
import net from 'node:net';
import { test } from 'node:test';
import { createApp } from 'baked-pack/server';
import fc from 'fast-check';
import { WebSocket } from 'ws';
import { packFiles, serve } from '../../../support/executables.mjs';
import { gate, startApp, until } from '../start-app.mjs';

const echo = (app) => app.post('/', async (c) => ({ body: await c.body() }));
const asJson = (body) => ({ body, headers: { 'content-type': 'application/json' } });
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

/** All that the server says on a connection until it closes. */
async function exchange(socket, text) {
  socket.write(text, 'latin1');
  let heard = '';
  socket.on('data', (chunk) => (heard += chunk));
  await new Promise((resolve) => socket.on('close', resolve));
  return heard;
}

test('JSON within the limits comes back whole, and past them is refused', async (t) => {
  const site = await startApp(t, echo);
  const tried = [nested(512), nested(513), `[${'0,'.repeat(499_999)}0]`, `[${'0,'.repeat(1_100_000)}0]`];
  const answers = await Promise.all(tried.map((text) => site.post('/', asJson(text))));
  assert.deepEqual(
    answers.map(({ status }) => status),
    [200, 400, 200, 413],
  );
  assert.equal(answers[1].json().error, 'The JSON is nested more than 512 deep.');
});

test('only the structure counts towards the depth, and nothing in a string', async (t) => {
  const site = await startApp(t, echo, { parseLimits: { depth: 2 } });
  const text = fc.string({ unit: fc.constantFrom(...'"\\[]{},a') });
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      text,
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(text, tie('value'), { maxKeys: 2 }),
    ),
  }));
  const depthOf = (each) => (typeof each === 'string' ? 0 : 1 + Math.max(0, ...Object.values(each).map(depthOf)));
  const property = fc.asyncProperty(value, async (json) => {
    assert.equal((await site.post('/', { json })).status, depthOf(json) > 2 ? 400 : 200);
  });
  await fc.assert(property, { seed: 3, numRuns: 150 });
});

test('the limits can be set, and a wrong one is an error', async (t) => {
  const site = await startApp(t, echo, { parseLimits: { values: 3, fields: 2, files: 1 } });
  const upload = (count) => {
    const body = new FormData();
    for (let index = 0; index < count; index++) body.append('file', new Blob(['x']));
    return site.app.request('/', { method: 'POST', body });
  };
  const within = [site.post('/', { json: [1, 2, 3] }), site.post('/', { form: 'a&b' }), upload(1)];
  const past = [site.post('/', { json: [1, 2, 3, 4] }), site.post('/', { form: 'a&b&c' }), upload(2)];
  const statuses = (await Promise.all([...within, ...past])).map(({ status }) => status);
  assert.deepEqual(statuses, [200, 200, 200, 413, 413, 413]);
  assert.throws(() => createApp({ parseLimits: { deep: 1 } }), /"parseLimits" has no option "deep"/);
  assert.throws(() => createApp({ parseLimits: { depth: 0 } }), /"parseLimits.depth" is 0/);
});

test('bodies of tiny chunks or of plus signs are read in little memory', async (t) => {
  const executable = packFiles({
    'package.json': { name: 'reader' },
    'index.js': `
      const app = require('baked-pack/server').createApp();
      app.route(['POST', 'PUT'], '/', async (c) => (await c.body()).a.length);
      app.get('/peak', () => process.resourceUsage().maxRSS / 1024).run();`,
  });
  const server = await serve(t, executable);
  const peak = async () => (await fetch(`${server.url}/peak`)).json();
  const before = await peak();
  const form = 'application/x-www-form-urlencoded';
  const value = 'x'.repeat(500_000);
  const bodies = {
    [form]: `a=${value}`,
    'multipart/form-data; boundary=b': `--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n${value}\r\n--b--\r\n`,
  };
  for (const [type, body] of Object.entries(bodies)) {
    const head = `POST / HTTP/1.1\r\nHost: x\r\nConnection: close\r\nTransfer-Encoding: chunked\r\nContent-Type: ${type}`;
    const socket = net.connect(server.port, '127.0.0.1');
    assert.match(
      await exchange(socket, `${head}\r\n\r\n${body.replace(/./gs, '1\r\n$&\r\n')}0\r\n\r\n`),
      /\r\n500000$/,
    );
  }
  const plus = await fetch(server.url, {
    method: 'PUT',
    headers: { 'content-type': form },
    body: `a=${'+'.repeat(8e6)}`,
  });
  assert.equal(await plus.json(), 8e6);
  assert.ok((await peak()) - before < 120, `From ${before} MB to ${await peak()} MB`);
});

test('100 Continue is sent only for a body that is going to be read', async (t) => {
  const site = await startApp(t, (app) => echo(app).post('/locked', (c) => c.halt(403)), { bodyLimit: 10 });
  const head = (path, length) =>
    `POST ${path} HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\nContent-Type: text/plain\r\nContent-Length: ${length}\r\n\r\n`;
  assert.match(await exchange(site.connect(), head('/', 11)), /^HTTP\/1.1 413 /);
  assert.match(await exchange(site.connect(), head('/locked', 2)), /^HTTP\/1.1 403 /);
  const socket = site.connect();
  socket.write(head('/', 2));
  assert.equal(String(await once(socket, 'data')), 'HTTP/1.1 100 Continue\r\n\r\n');
  socket.write('hi');
  assert.match(String(await once(socket, 'data')), /^HTTP\/1.1 200 .*"hi"/s);
});

test('the name of a coding may have any case', async (t) => {
  const site = await startApp(t, echo);
  assert.equal((await site.post('/', { json: 1, headers: { 'content-encoding': 'Identity' } })).status, 200);
});

test('a request with two Host headers or an invalid one gets 400, also as a handshake', async (t) => {
  const site = await startApp(t, (app) => app.get('/', () => 'in').ws('/', { open() {} }));
  for (const hosts of ['Host: a\r\nhOST: b', 'Host: a\r\nHost: a', 'Host: a/b', 'Host: me@a']) {
    for (const more of ['', 'Connection: Upgrade\r\nUpgrade: websocket\r\n']) {
      assert.match(
        await exchange(site.connect(), `GET / HTTP/1.1\r\n${hosts}\r\n${more}\r\n`),
        /^HTTP\/1.1 400 .*one valid Host/s,
      );
    }
  }
  assert.equal((await site.get('/', { host: '[::1]:80' })).text, 'in');
});

test('a client may pipeline any number of requests, but not have thousands run at once', async (t) => {
  const held = gate();
  let started = 0;
  const site = await startApp(t, (app) => app.get('/', () => 'quick').get('/held', () => ++started && held));
  const requests = (path) => `GET ${path} HTTP/1.1\r\nHost: x\r\n\r\n`.repeat(12_000);
  const heard = await exchange(site.connect(), `${requests('/')}GET / HTTP/1.0\r\n\r\n`);
  assert.equal(heard.split('quick').length - 1, 12_001);
  assert.equal(await exchange(site.connect(), requests('/held')), '');
  assert.equal(started, 5001);
  held.open();
});

test('a WebSocket message of endless fragments is refused, and unread pongs do not pile up', async (t) => {
  let peer;
  const site = await startApp(t, (app) => app.ws('/', { message: (_socket, _text, c) => (peer = c.req.socket) }));
  const connect = async () => {
    const client = new WebSocket(site.url.replace('http', 'ws'));
    t.after(() => client.terminate());
    await once(client, 'open');
    return client;
  };
  const splitter = await connect();
  for (let count = 0; count < 5000; count++) splitter.send('x', { fin: false });
  assert.equal((await once(splitter, 'close'))[0], 1008);

  const pinger = await connect();
  pinger.pause();
  const ping = Buffer.concat([Buffer.of(0x89, 0x80 | 125, 0, 0, 0, 0), Buffer.alloc(125)]);
  pinger._socket.write(Buffer.concat(Array(150_000).fill(ping)));
  pinger.ping('last');
  pinger.send('done');
  await until(() => peer);
  assert.ok(peer.writableLength < 1000, String(peer.writableLength));
  pinger.resume();
  await new Promise((resolve) => pinger.on('pong', (data) => String(data) === 'last' && resolve()));
});
