import assert from 'node:assert/strict';
import { on, once } from 'node:events';
import { test } from 'node:test';
import { setImmediate as later, setTimeout as sleep } from 'node:timers/promises';
import { createRouter, sessions } from 'baked-pack/server';
import cors from 'cors';
import { WebSocket } from 'ws';
import { cookieFrom, gate, SECRET, startApp, until } from '../start-app.mjs';

const echo = { message: (socket, message) => socket.send(message) };

async function connect(site, path, options) {
  const client = new WebSocket(site.url.replace('http', 'ws') + path, options);
  const messages = on(client, 'message');
  const closed = new Promise((resolve) => client.on('close', resolve));
  const [[{ headers }]] = await Promise.all([once(client, 'upgrade'), once(client, 'open')]);
  const next = async () => {
    const [data, isBinary] = (await messages.next()).value;
    return isBinary ? data : String(data);
  };
  return { client, next, closed, headers };
}

test('a route gets its parameters, text and bytes, and shares its path with a page', async (t) => {
  const closed = gate();
  const open = (socket, c) => socket.send({ ...c.params, ...c.query });
  const rooms = createRouter().get('/:room', () => 'page');
  rooms.ws('/:room', { ...echo, open, close: (socket, code) => closed.open([code, socket.isOpen]) });
  const site = await startApp(t, (app) => app.mount('/rooms', rooms));
  const { client, next } = await connect(site, '/rooms/caf%C3%A9?as=ann');
  assert.equal(await next(), '{"room":"café","as":"ann"}');
  client.send('é');
  client.send(Buffer.of(1, 2));
  assert.deepEqual([await next(), await next()], ['é', Buffer.of(1, 2)]);
  assert.equal((await site.get('/rooms/a')).text, 'page');
  client.close(4000);
  assert.deepEqual(await closed, [4000, false]);
});

test('the same middleware guards the handshake, and may set its headers', async (t) => {
  const site = await startApp(t, (app) => {
    app.use(cors(), sessions({ secret: SECRET })).get('/login', (c) => Object.assign(c.session, { user: 'ann' }));
    app.before('/live', async (c) => c.session.user ?? c.halt(401));
    const count = (c, next) => Object.assign(c.session, { sockets: 1 }) && next();
    app.ws('/live', count, { open: (socket, c) => socket.send(c.session.user) });
  });
  await assert.rejects(connect(site, '/live'), /401/);
  await assert.rejects(connect(site, '//%6cive'), /401/);
  await assert.rejects(connect(site, '/none'), /404/);
  const headers = cookieFrom(await site.get('/login'));
  assert.equal((await site.get('/live', headers)).status, 426);
  const connection = await connect(site, '/live', { headers });
  assert.equal(await connection.next(), 'ann');
  assert.match(connection.headers['set-cookie'][0], /^session=v1/);
});

test("another site's page is refused unless its origin is listed", async (t) => {
  const site = await startApp(t, (app) => {
    app.ws('/own', echo).ws('/all', { ...echo, origins: ['*'] });
    app.ws('/listed', { ...echo, origins: ['https://Friend.example/'] });
  });
  for (const origin of ['https://friend.example', 'null', `${site.url}.evil.example`, 'http://127.0.0.1']) {
    await assert.rejects(connect(site, '/own', { origin }), /403/);
    await connect(site, '/all', { origin });
  }
  await connect(site, '/own', { origin: site.url });
  await connect(site, '/listed', { origin: 'https://friend.example' });
  await assert.rejects(connect(site, '/listed', { origin: 'http://friend.example' }), /403/);
});

test('a message over the limit closes the connection with 1009', async (t) => {
  const site = await startApp(t, (app) => app.ws('/usual', echo).ws('/small', { ...echo, maxMessageSize: 10 }));
  for (const [path, limit] of Object.entries({ '/usual': 1024 * 1024, '/small': 10 })) {
    const { client, next, closed } = await connect(site, path);
    client.send('x'.repeat(limit));
    assert.equal((await next()).length, limit);
    client.send('x'.repeat(limit + 1));
    assert.equal(await closed, 1009);
  }
});

test('messages wait for open and for each other', async (t) => {
  const seen = [];
  const slowly = async (text) => {
    seen.push(`${text} starts`);
    await later();
    seen.push(`${text} ends`);
  };
  const site = await startApp(t, (app) =>
    app.ws('/', { open: () => slowly('open'), message: (_, text) => slowly(text) }),
  );
  const { client } = await connect(site, '/');
  for (const text of ['a', 'b']) client.send(text);
  await until(() => seen.length === 6);
  assert.deepEqual(seen, ['open starts', 'open ends', 'a starts', 'a ends', 'b starts', 'b ends']);
});

test('a handler that fails closes its own connection with 1011, and no other', async (t) => {
  const message = async (socket, text) => socket.send(JSON.parse(text));
  const site = await startApp(t, (app) => app.ws('/', { message }));
  const [failing, other] = [await connect(site, '/'), await connect(site, '/')];
  failing.client.send('{');
  assert.equal(await failing.closed, 1011);
  assert.match(site.log[0], /SyntaxError/);
  other.client.send('[1]');
  assert.equal(await other.next(), '[1]');
});

test('a client that stops reading is dropped', async (t) => {
  const closed = gate();
  const open = async (socket) => {
    while (socket.isOpen) await later(socket.send(Buffer.alloc(1024 * 1024)));
  };
  const site = await startApp(t, (app) => app.ws('/', { open, close: closed.open }));
  const { client } = await connect(site, '/');
  client.pause();
  await closed;
  client.terminate();
});

test('shutdown closes every connection with 1001, and waits for the close handlers', async (t) => {
  const events = [];
  const close = async (_socket, code) => events.push(await sleep(300, code));
  const { app } = await startApp(t, (built) => built.ws('/', { close }));
  const running = await app.listen({ onClose: () => events.push('onClose') });
  const { closed } = await connect(running, '/');
  await running.close();
  assert.deepEqual([await closed, events], [1001, [1001, 'onClose']]);
});

test('a request that offers another protocol is served as plain HTTP, body and all', async (t) => {
  const site = await startApp(t, (app) => app.ws('/', echo).post('/', (c) => c.body()));
  const json = { text: 'x'.repeat(200_000) };
  const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': 'AAMAAABk' };
  assert.deepEqual((await site.post('/', { json, headers })).json(), json);
  const handshake = { connection: 'Upgrade', upgrade: 'websocket' };
  assert.equal((await site.get('/', handshake)).status, 400);
  assert.equal((await site.send('GET', '/', { headers: handshake, body: 'a body' })).status, 426);
});

test('mistakes are refused with their remedy', async (t) => {
  const { app } = await startApp(t, () => {});
  assert.throws(() => app.ws('/', () => {}), /needs an object of handlers/);
  assert.throws(() => app.ws('/', { ...echo, origins: ['a.example'] }), /is not an origin/);
  assert.throws(() => app.ws('/', echo), /Add the first ws\(\) route before run\(\)/);
});
