import assert from 'node:assert/strict';
import { test } from 'node:test';
import { onPosix } from '../../../support/programs.mjs';
import { connect, expect, open, send, start, until } from '../static/client.mjs';
import { LOCAL, startApp } from './app.mjs';

async function startLogged(t, accessLog) {
  const lines = [];
  const listener = (request, response) => {
    const { url } = request;
    request.url = '/rewritten';
    if (url === '/endless') response.write('more');
    else response.writeHead(201).end('body');
  };
  const get = await start(t, listener, { accessLog, healthPath: '/up', logger: { info: (line) => lines.push(line) } });
  return { get, lines };
}

test('a text line has the request as it came, and says if the client left', async (t) => {
  const { get, lines } = await startLogged(t, 'text');
  await get('/a?b=1', {}, 'PUT');
  (await open(get.port, '/endless')).destroy();
  await until(() => lines.length === 2);
  assert.match(lines[0], /^\d{4}-\S+Z 127\.0\.0\.1 PUT \/a\?b=1 201 \d+B [\d.]+ms$/);
  assert.match(lines[1], / GET \/endless 200 \d+B [\d.]+ms aborted$/);
});

test("a JSON line keeps the client's text as text, and counts the bytes of each pipelined answer", async (t) => {
  const { get, lines } = await startLogged(t, 'json');
  const socket = await connect(
    get.port,
    'GET /"a HTTP/1.1\r\nHost: x\r\nUser-Agent: "\\\u009b\t1\r\n\r\nGET /b HTTP/1.0\r\n\r\n',
  );
  const answers = Buffer.concat(await socket.toArray())
    .toString()
    .split(/(?=HTTP\/1.1)/);
  await until(() => lines.length === 2);
  const [{ time, ms, ...first }, second] = lines.map((line) => JSON.parse(line));
  assert.match(lines[0], /^[ -~]+$/);
  assert.ok(Date.parse(time) > 0 && ms >= 0);
  const userAgent = '"\\\u00c2\u009b\t1';
  const bytes = answers[0].length;
  assert.deepEqual(first, {
    address: '127.0.0.1',
    method: 'GET',
    url: '/"a',
    status: 201,
    bytes,
    aborted: false,
    userAgent,
  });
  assert.deepEqual([second.bytes, second.aborted], [answers[1].length, false]);
});

test('the health path is answered ahead of the listener and the log', async (t) => {
  const { get, lines } = await startLogged(t, 'text');
  assert.equal(expect(await get('/up?1'), 200, { 'cache-control': 'no-store' }).text, 'ok\n');
  expect(await get('/up', {}, 'HEAD'), 200, { 'content-length': '3' });
  assert.deepEqual(lines, []);
  expect(await get('/upper'), 201);
  expect(await get('/up', {}, 'POST'), 201);
});

test('with a JSON log, all of standard output is JSON', async (t) => {
  const app = await startApp(t, [...LOCAL, '--access-log', 'json']);
  await send(app.port, '/');
  app.child.kill();
  await app.ended;
  const [first, second] = app.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  assert.deepEqual([first.message, second.status], [`Listening on http://127.0.0.1:${app.port}`, 200]);
});

test('a log that nobody reads any more does not end the server', async (t) => {
  const app = await startApp(t, [...LOCAL, '--access-log']);
  app.child.stdout.destroy();
  for (let round = 0; round < 5; round++) expect(await send(app.port, '/'), 200);
});

test('lines are dropped, not hoarded, while the reader of the log is stuck', onPosix, async (t) => {
  const app = await startApp(t, [...LOCAL, '--access-log']);
  const path = `/${'a'.repeat(15_000)}`;
  app.child.stdout.pause();
  for (let round = 0; round < 500; round++) await send(app.port, path);
  app.child.stdout.resume();
  await until(async () => (await send(app.port, '/last')) && app.stdout.includes('/last'));
  assert.ok(app.stdout.length < 400 * path.length);
});
