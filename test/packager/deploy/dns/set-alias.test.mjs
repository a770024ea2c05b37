import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { openProvider, setAlias } from '#packager/deploy/dns/set-alias';
import { freePort } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { envFile, startGandi, startOvh } from '../support/dns-providers.mjs';
import { makeProject } from '../support/project.mjs';
import { needsServer, startServer } from '../support/server.mjs';

// The environment wins over .env, and must not lead these tests to a real provider.
for (const name of Object.keys(process.env)) if (/^(OVH|GANDI)_/.test(name)) delete process.env[name];

// Nor must a fault in reading .env, which would leave the default address.
const realFetch = globalThis.fetch;
globalThis.fetch = (url, options) => {
  assert.equal(new URL(url).hostname, '127.0.0.1');
  return realFetch(url, options);
};

const CREATED = { name: 'shop', type: 'CNAME', target: 'web1.example.net.', ttl: 3600 };
const PROVIDERS = { gandi: [startGandi, 'GANDI_TOKEN'], ovh: [startOvh, 'OVH_APPLICATION_SECRET'] };

for (const [provider, [start, secretName]] of Object.entries(PROVIDERS)) {
  const alias = { provider, zone: 'example.com', name: 'shop', target: CREATED.target, ttl: CREATED.ttl };
  const open = (text) => openProvider(alias, path.join(makeFolder({ '.env': text }), '.env'));
  const set = async (env, changes) => setAlias(open(envFile(env)), { ...alias, ...changes });
  const endpointName = `${provider.toUpperCase()}_ENDPOINT`;

  test(`${provider}: the CNAME is created once, beside other records`, async (t) => {
    const other = { name: 'www', type: 'A', target: '192.0.2.1' };
    const { records, writes, env } = await start(t, [other]);
    assert.equal(await set(env), 'Pointed shop.example.com at web1.example.net.');
    assert.deepEqual(records, [other, CREATED]);
    writes.length = 0;
    assert.equal(await set(env), undefined);
    assert.deepEqual(writes, []);
  });

  test(`${provider}: a CNAME that points elsewhere is changed`, async (t) => {
    const { records, env } = await start(t, [{ ...CREATED, target: 'old' }]);
    assert.equal(await set(env, { target: 'old.example.com.' }), undefined);
    assert.match(await set(env), /it was old.example.com/);
    assert.deepEqual(records, [CREATED]);
  });

  test(`${provider}: a record of another type is never replaced`, async (t) => {
    const { writes, env } = await start(t, [{ name: 'shop', type: 'A', target: '192.0.2.1' }]);
    await assert.rejects(set(env), /has a record of type A/);
    assert.deepEqual(writes, []);
  });

  test(`${provider}: failures name their cause, and never a key`, async (t) => {
    const { env } = await start(t);
    await assert.rejects(set({ ...env, [secretName]: '""' }), new RegExp(`needs ${secretName}`));
    await assert.rejects(set({ ...env, [secretName]: 'hunter2' }), /with 40[03]: (?!.*hunter2)/);
    await assert.rejects(set(env, { zone: 'example.org' }), /with 404/);
    await assert.rejects(set({ ...env, [endpointName]: `http://127.0.0.1:${await freePort()}` }), /ECONNREFUSED/);
    assert.throws(() => open(envFile({ ...env, [endpointName]: 'http://api.invalid' })), /not an address that keys/);
  });

  test(`${provider}: .env may have a BOM, CRLF and quotes`, async (t) => {
    const { records, env } = await start(t);
    await setAlias(open(`\ufeff${envFile(env).replace(/=(.*)\n/g, '="$1"\r\n')}`), alias);
    assert.deepEqual(records, [CREATED]);
  });
}

test('init sets the CNAME, and keeps the keys from the server', needsServer(), async (t) => {
  const [server, { records, env }] = [await startServer(t), await startOvh(t)];
  const dns = { provider: 'ovh', zone: 'example.com', target: 'web1.example.net' };
  const production = { url: 'https://shop.example.com', nginx: false, dns };
  const project = makeProject(server, { production }, { '.env': envFile(env) });
  const onLoopback = { OVH_ENDPOINT: env.OVH_ENDPOINT };
  assert.match(await project.succeeds(['init'], onLoopback), /Pointed shop.example.com at web1.example.net/);
  assert.deepEqual(records, [CREATED]);
  assert.match(await project.succeeds(['init'], onLoopback), /Nothing changed/);
  assert.equal(server.run('grep -r ovh-secret /srv').status, 1);
});
