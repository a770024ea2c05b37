import assert from 'node:assert/strict';
import { test } from 'node:test';
import { basicAuth, firewall, memoryStore } from 'baked-pack/server';
import { startApp } from '../start-app.mjs';

async function startFirewall(t, options) {
  const build = (app) => {
    app
      .use(firewall(options))
      .get('/', () => 'in')
      .get('/wrong', (c) => c.halt(401));
    app.get('/basic', basicAuth({ users: { ann: 'right' } }), () => 'in');
  };
  const site = await startApp(t, build, { trustProxy: 1 });
  let now = Date.now();
  t.mock.method(Date, 'now', () => now);
  const get = (address, target = '/', headers = {}) => site.get(target, { 'x-forwarded-for': address, ...headers });
  return {
    get,
    wait: (seconds) => {
      now += seconds * 1000;
    },
    async statuses(addresses, ...request) {
      const statuses = [];
      for (const address of addresses) statuses.push((await get(address, ...request)).status);
      return statuses;
    },
  };
}

const [ANN, BO] = ['192.0.2.1', '192.0.2.2'];

test('a throttle counts each client for a period, and says when to come back', async (t) => {
  const site = await startFirewall(t, { throttle: { limit: 2, period: 60 } });
  assert.deepEqual(await site.statuses([ANN, ANN, ANN, BO]), [200, 200, 429, 200]);
  site.wait(45);
  assert.equal((await site.get(ANN)).headers['retry-after'], '15');
  site.wait(15);
  assert.deepEqual(await site.statuses([ANN]), [200]);
});

test('an IPv6 network is one client, and a mapped address is its IPv4 one', async (t) => {
  const site = await startFirewall(t, { throttle: { limit: 1, period: 60 } });
  const addresses = ['2001:db8::1', '2001:0DB8:0:0:5:6:7:8', '2001:db8:0:1::1', ANN, `::ffff:${ANN}`];
  assert.deepEqual(await site.statuses(addresses), [200, 429, 200, 200, 429]);
});

test('a rule can count by a key of its own, and leave requests out', async (t) => {
  const site = await startFirewall(t, { throttle: [{ limit: 1, period: 60, key: (c) => c.query.account }] });
  assert.deepEqual(await site.statuses([ANN, BO], `/?account=${'a'.repeat(100)}`), [200, 429]);
  assert.deepEqual(await site.statuses([ANN, ANN]), [200, 200]);
});

test('the safelist beats the blocklist and the throttle', async (t) => {
  const site = await startFirewall(t, {
    safelist: [ANN],
    blocklist: ['192.0.2.0/24'],
    throttle: { limit: 1, period: 9 },
  });
  assert.deepEqual(await site.statuses([ANN, ANN, BO, '203.0.113.1', 'unknown']), [200, 200, 403, 200, 200]);
  const byTest = await startFirewall(t, { blocklist: async (c) => c.path.endsWith('.php') });
  assert.deepEqual([(await byTest.get(ANN, '/a.php')).status, (await byTest.get(ANN)).status], [403, 200]);
});

test('enough failures in a period ban a client for a while', async (t) => {
  const site = await startFirewall(t, { ban: { failures: 2, period: 10, duration: 100 } });
  await site.get(ANN, '/wrong');
  site.wait(11);
  assert.deepEqual(await site.statuses([ANN, ANN, ANN], '/wrong'), [401, 401, 403]);
  site.wait(99);
  assert.deepEqual(await site.statuses([ANN, BO]), [403, 200]);
  site.wait(1);
  assert.deepEqual(await site.statuses([ANN]), [200]);
});

test('being asked for a password is no failure, a wrong one is, and a rule can choose', async (t) => {
  const ban = { failures: 1, period: 10, duration: 10 };
  const site = await startFirewall(t, { ban });
  assert.deepEqual(await site.statuses([ANN, ANN], '/basic'), [401, 401]);
  assert.deepEqual(await site.statuses([ANN, ANN], '/basic', { authorization: 'Basic YTpi' }), [401, 403]);
  const strict = await startFirewall(t, { ban: { ...ban, failed: (c) => c.statusCode === 404 } });
  assert.deepEqual(await strict.statuses([ANN, ANN], '/none'), [404, 403]);
});

test('the memory store stays within its size', () => {
  const store = memoryStore({ maxSize: 100_000 });
  const keys = Array.from({ length: 10_000 }, (_, index) => `client ${index}`);
  for (const key of keys) store.increment(key, 60);
  const kept = keys.filter((key) => store.get(key));
  assert.ok(kept.length > 100 && kept.length < 1000, String(kept.length));
  assert.equal(kept.at(-1), keys.at(-1));
});

test('a mistake in a rule is an error at start', () => {
  assert.throws(() => firewall({ throttle: { limit: 5 } }), /"period" is undefined\. Give a number of seconds/);
  assert.throws(() => firewall({ blacklist: [] }), /no option "blacklist"/);
  assert.throws(() => firewall({ blocklist: ['nobody'] }), /"blocklist" has an invalid IP address: nobody/);
});
