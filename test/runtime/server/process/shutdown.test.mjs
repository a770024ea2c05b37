import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { test } from 'node:test';
import { listen } from 'baked-pack/server';
import { WebSocket, WebSocketServer } from 'ws';
import { onPosix } from '../../../support/programs.mjs';
import { connect, expect, open, send, until } from '../static/client.mjs';
import { LOCAL, startApp } from './app.mjs';

const refuses = (port) =>
  connect(port).then(
    (socket) => void socket.destroy(),
    ({ code }) => code === 'ECONNREFUSED',
  );

for (const [mode, flags] of Object.entries({ 'one process': LOCAL, workers: [...LOCAL, '--workers', '2'] })) {
  test(`SIGTERM stops accepting, lets a running request finish, and exits 0 (${mode})`, onPosix, async (t) => {
    const app = await startApp(t, flags);
    const held = send(app.port, '/held', { connection: 'keep-alive' });
    const release = await app.holding();
    app.child.kill('SIGTERM');
    await until(() => refuses(app.port));
    app.child.kill('SIGTERM');
    release();
    assert.equal(expect(await held, 200, { connection: 'close' }).text, 'released');
    assert.deepEqual([await app.ended, app.stderr], [[0, null], '']);
  });

  test(`a request that outlasts the timeout is cut, with a warning (${mode})`, onPosix, async (t) => {
    const app = await startApp(t, [...flags, '--shutdown-timeout', '0.2']);
    const cut = assert.rejects(send(app.port, '/held'), { code: 'ECONNRESET' });
    await app.holding();
    app.child.kill();
    await cut;
    assert.deepEqual(await app.ended, [0, null]);
    assert.match(app.stderr, /^warning: The shutdown timeout is over/);
  });

  test(`clients that keep their connections busy lose no request (${mode})`, onPosix, async (t) => {
    const app = await startApp(t, flags);
    let answered = 0;
    const client = async () => {
      const place = { port: app.port, agent: new http.Agent({ keepAlive: true }) };
      while ((await send(place, '/')).headers.connection !== 'close') if (++answered === 300) app.child.kill();
    };
    await Promise.all(Array.from({ length: 16 }, client));
    assert.deepEqual(await app.ended, [0, null]);
  });
}

test('idle connections do not hold up the exit, but a half-sent request and a slow download do', onPosix, async (t) => {
  const app = await startApp(t, [...LOCAL, '--shutdown-timeout', '600']);
  const halfSent = await connect(app.port, 'GET / HTTP/1.1\r\n');
  const download = await open(app.port, '/large');
  const unused = await connect(app.port);
  const used = await connect(app.port, 'GET / HTTP/1.1\r\nHost: x\r\n\r\n');
  await once(used, 'data');
  app.child.kill();
  await Promise.all([once(unused.resume(), 'close'), once(used, 'close')]);
  halfSent.write('Host: x\r\n\r\n');
  assert.match(String(await halfSent.toArray()), /^HTTP\/1.1 200 .*Connection: close/s);
  assert.equal(Buffer.concat(await download.toArray()).length, 50_000_000);
  assert.deepEqual(await app.ended, [0, null]);
});

test('connections that wait in the backlog at SIGTERM are served', onPosix, async (t) => {
  const app = await startApp(t, LOCAL);
  app.child.kill('SIGSTOP');
  const sockets = await Promise.all(Array.from({ length: 100 }, () => connect(app.port, 'GET / HTTP/1.0\r\n\r\n')));
  app.child.kill('SIGTERM');
  app.child.kill('SIGCONT');
  const answers = sockets.map(async (socket) => String(await socket.toArray()));
  for (const answer of await Promise.all(answers)) assert.match(answer, /^HTTP\/1.1 200/);
});

test('a second Ctrl-C does not wait', onPosix, async (t) => {
  const app = await startApp(t, LOCAL);
  const cut = assert.rejects(send(app.port, '/held'));
  await app.holding();
  app.child.kill('SIGINT');
  await until(() => refuses(app.port));
  app.child.kill('SIGINT');
  assert.deepEqual(await app.ended, [130, null]);
  await cut;
});

test('the hooks come at the start of shutdown and after the last connection, and may fail', async () => {
  const webSockets = new WebSocketServer({ noServer: true });
  const events = [];
  const { port, close } = await listen(() => {}, {
    logger: { error: (line) => events.push(line.split('\n')[0]) },
    onUpgrade: (request, socket, head) => {
      socket.on('end', () => events.push('ended'));
      webSockets.handleUpgrade(request, socket, head, () => {});
    },
    onShutdown: () => {
      for (const client of webSockets.clients) client.close(1001);
    },
    onClose: () => Promise.reject(new Error('no database')),
  });
  const client = new WebSocket(`ws://127.0.0.1:${port}`);
  await once(client, 'open');
  const [[code]] = await Promise.all([once(client, 'close'), close(), close()]);
  assert.equal(code, 1001);
  assert.deepEqual(events, ['ended', 'error: onClose failed: Error: no database']);
});
