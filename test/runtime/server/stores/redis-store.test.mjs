import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { firewall, redisStore, sessions } from 'baked-pack/server';
import { Redis } from 'ioredis';
import { createClient } from 'redis';
import { makeFolder } from '../../../support/folders.mjs';
import { findProgram, needs } from '../../../support/programs.mjs';
import { cookieFrom, SECRET, startApp, until } from '../start-app.mjs';

const CLIENTS = {
  ioredis: async (socket) => {
    const client = new Redis(socket, { enableOfflineQueue: false }).on('error', () => {});
    await new Promise((ready) => client.once('ready', ready));
    return { client, close: () => client.disconnect() };
  },
  'node-redis': async (socket) => {
    const client = createClient({ socket: { path: socket }, disableOfflineQueue: true }).on('error', () => {});
    return { client: await client.connect(), close: () => client.destroy() };
  },
};

async function startRedis(t) {
  const socket = path.join(makeFolder(), 'redis.sock');
  const flags = ['--port', '0', '--unixsocket', socket, '--save', ''];
  const server = spawn(findProgram('redis-server'), flags, { stdio: 'ignore', cwd: path.dirname(socket) });
  t.after(() => server.kill());
  await until(() => fs.existsSync(socket), 'Redis');
  const connect = async (kind) => {
    const { client, close } = await CLIENTS[kind](socket);
    t.after(close);
    return client;
  };
  return { connect, stop: () => server.kill() && once(server, 'exit') };
}

async function startInstance(t, client) {
  const store = redisStore(client, { prefix: 'shop:' });
  return startApp(t, (app) => {
    app.use('/session', sessions({ secret: SECRET, store, maxAge: 500 }));
    app.get('/session', (c) => c.session).post('/session', async (c) => Object.assign(c, { session: await c.body() }));
    app.get('/throttled', firewall({ store, throttle: { limit: 10, period: 500 } }), () => 'in');
    app.get('/login', firewall({ store, ban: { failures: 2, period: 500, duration: 500 } }), (c) => c.halt(401));
  });
}

for (const kind of Object.keys(CLIENTS)) {
  test(`two instances share sessions, throttles and bans through ${kind}`, needs('redis-server'), async (t) => {
    const redis = await startRedis(t);
    const [first, second] = [
      await startInstance(t, await redis.connect(kind)),
      await startInstance(t, await redis.connect(kind)),
    ];
    const json = { notes: 'é'.repeat(10_000) };
    const headers = cookieFrom(await first.post('/session', { json }));
    assert.deepEqual((await second.get('/session', headers)).json(), json);

    const answers = await Promise.all(
      Array.from({ length: 30 }, (_, index) => [first, second][index % 2].get('/throttled')),
    );
    assert.equal(answers.filter(({ status }) => status === 200).length, 10);
    assert.equal(answers.filter((answer) => answer.status === 429 && answer.headers['retry-after'] > 1).length, 20);
    const logins = [await first.get('/login'), await second.get('/login'), await first.get('/login')];
    assert.deepEqual(
      logins.map(({ status }) => status),
      [401, 401, 403],
    );

    const observer = await redis.connect('ioredis');
    const keys = (await observer.keys('*')).sort();
    assert.deepEqual(
      keys.map((key) => key.split(':', 3).join(':')),
      ['shop:ban:v1', 'shop:session:v1', 'shop:throttle:v1'],
    );
    for (const key of keys) assert.ok((await observer.ttl(key)) > 0, `${key} must expire`);
    await second.post('/session', { json: {}, headers });
    assert.deepEqual((await first.get('/session', headers)).json(), {});
  });

  test(`with Redis gone, ${kind} gives 500 and lets nobody past a rule`, needs('redis-server'), async (t) => {
    const redis = await startRedis(t);
    const client = await redis.connect(kind);
    const site = await startInstance(t, client);
    await redis.stop();
    await until(() => client.isReady === false || client.status === 'reconnecting');
    assert.equal((await site.get('/throttled')).status, 500);
    assert.equal((await site.post('/session', { json: { a: 1 } })).status, 500);
  });
}

test('something that is no client is refused', () => {
  assert.throws(() => redisStore(Promise.resolve()), /needs a client from "redis" or "ioredis"/);
  assert.throws(() => redisStore('redis://localhost'), /needs a client/);
});
