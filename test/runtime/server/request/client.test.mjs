import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { createApp } from 'baked-pack/server';
import { makeFolder } from '../../../support/folders.mjs';
import { cookieFrom, send, startApp } from '../start-app.mjs';

const describeClient = (app) => app.get('/', (c) => [c.ip, c.host, c.secure]);
const headers = {
  host: 'inner',
  'x-forwarded-for': '192.0.2.66, 203.0.113.9:4711, 10.0.0.2',
  'x-forwarded-host': 'shop.example',
  'x-forwarded-proto': 'https',
};

test('forwarded headers count only as far as the proxies are trusted', async (t) => {
  const cases = [
    [undefined, ['127.0.0.1', 'inner', false]],
    [['10.0.0.0/8'], ['127.0.0.1', 'inner', false]],
    [['loopback'], ['10.0.0.2', 'shop.example', true]],
    [
      ['loopback', '10.0.0.0/8'],
      ['203.0.113.9', 'shop.example', true],
    ],
    [1, ['10.0.0.2', 'shop.example', true]],
    [2, ['203.0.113.9', 'shop.example', true]],
  ];
  for (const [trustProxy, expected] of cases) {
    const site = await startApp(t, describeClient, { trustProxy });
    assert.deepEqual((await site.get('/', headers)).json(), expected);
  }
});

test('the peer of a Unix socket is a proxy', { skip: process.platform === 'win32' }, async (t) => {
  const socket = path.join(makeFolder(), 'app.sock');
  t.after((await describeClient(createApp()).listen({ socket })).close);
  const response = await send({ socketPath: socket }, 'GET', '/', { headers });
  assert.deepEqual(response.json(), ['10.0.0.2', 'shop.example', true]);
});

test('trusting everyone, or a bad address, is refused', () => {
  assert.throws(() => createApp({ trustProxy: true }), /let any client choose its address/);
  assert.throws(() => createApp({ trustProxy: ['10.0.0'] }), /"trustProxy" has an invalid IP address: 10\.0\.0\./);
});

test('cookies keep any text, have safe defaults, and can be deleted', async (t) => {
  const value = 'a; Path=/x\r\né';
  const site = await startApp(t, (app) => {
    app.get('/set', (c) => c.setCookie('note', value).setCookie('theme', 'dark', { maxAge: 60, httpOnly: false }));
    app.get('/read', (c) => c.cookies).get('/delete', (c) => c.deleteCookie('note'));
  });
  const set = await site.get('/set');
  assert.deepEqual(set.headers['set-cookie'], [
    `note=${encodeURIComponent(value)}; Path=/; HttpOnly; SameSite=Lax`,
    'theme=dark; Max-Age=60; Path=/; SameSite=Lax',
  ]);
  assert.deepEqual((await site.get('/read', cookieFrom(set))).json(), { note: value, theme: 'dark' });
  assert.deepEqual((await site.get('/read', { cookie: 'broken=%E0; junk' })).json(), { broken: '%E0' });
  assert.match((await site.get('/delete')).headers['set-cookie'][0], /^note=; Max-Age=0/);
});
