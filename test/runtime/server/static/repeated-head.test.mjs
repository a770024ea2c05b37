import assert from 'node:assert/strict';
import { OutgoingMessage } from 'node:http';
import { test } from 'node:test';
import fc from 'fast-check';
import { startApp } from '../start-app.mjs';

const files = { '/a.txt': 'a'.repeat(100) };
const get = (path) => `GET ${path} HTTP/1.1\r\nHost: x\r\n\r\n`;
const LAST = 'GET /last HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n';

function routes(app) {
  app.get('/text/:length', (c) => 'é'.repeat(Number(c.params.length)));
  app.get('/json', () => ({ a: 1 }));
  app.get('/created', (c) => c.status(201).send('made'));
  app.get('/marked', (c) => c.setHeader('X-Mark', '1').send('marked'));
}

/** Stops the clock that tells when a head is too old, and counts the heads that Node makes. */
function watchHeads(t) {
  const clock = { now: Date.now() };
  t.mock.method(Date, 'now', () => clock.now);
  const { mock } = t.mock.method(OutgoingMessage.prototype, '_storeHeader');
  return { clock, made: () => mock.callCount() };
}

async function exchange(server, requests, closes = false) {
  const socket = server.connect();
  socket.write(requests.join('') + (closes ? '' : LAST));
  return String(Buffer.concat(await socket.toArray())).replace(/^Date: .* GMT/gm, 'Date');
}

test("Node makes a head once a second, and again when the server's timeout changes", async (t) => {
  const server = await startApp(t, routes, { files });
  const { clock, made } = watchHeads(t);

  async function headsMade() {
    const before = made();
    await exchange(server, ['/a.txt', '/a.txt', '/text/1', '/text/20'].map(get));
    // One is for the last request.
    return made() - before - 1;
  }
  assert.deepEqual([await headsMade(), await headsMade()], [2, 0]);
  clock.now += 1000;
  assert.equal(await headsMade(), 2);
  server.server.keepAliveTimeout = 9000;
  assert.match(await exchange(server, [get('/a.txt')]), /Keep-Alive: timeout=9\r/);
  server.server.maxRequestsPerSocket = 1;
  assert.match(await exchange(server, [get('/a.txt')]), /^HTTP\/1.1 200 OK\r\n(.+\r\n)*Connection: close\r/);
});

test('repeated heads are those that Node would have made', async (t) => {
  const server = await startApp(t, routes, { files });
  const { clock } = watchHeads(t);
  const request = fc
    .tuple(
      fc.constantFrom('GET', 'HEAD'),
      fc.constantFrom('/a.txt', '/text/1', '/text/300', '/json', '/created', '/marked', '/absent'),
      fc.constantFrom('1.1', '1.1', '1.1', '1.0'),
      fc.constantFrom('', '', 'Connection: keep-alive', 'Connection: close', 'Range: bytes=1-2', 'If-None-Match: *'),
    )
    .map(
      ([method, path, version, header]) =>
        `${method} ${path} HTTP/${version}\r\nHost: x\r\n${header && `${header}\r\n`}\r\n`,
    );
  const alone = fc.asyncProperty(request, async (text) => {
    const closes = /Connection: close|HTTP\/1.0(?!.*keep-alive)/s.test(text);
    const answer = () => exchange(server, [text], closes);
    await exchange(server, ['/a.txt', '/text/7', '/json'].map(get));
    const repeated = await answer();
    clock.now += 1000;
    assert.equal(repeated, await answer());
  });
  await fc.assert(alone, { seed: 6, numRuns: 150 });
});
