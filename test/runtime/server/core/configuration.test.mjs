import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import https from 'node:https';
import path from 'node:path';
import { test } from 'node:test';
import { createApp, sessions } from 'baked-pack/server';
import { WebSocket } from 'ws';
import { run, serve } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { findProgram, needs, onPosix, root } from '../../../support/programs.mjs';
import { SECRET, startApp, until } from '../start-app.mjs';

/** Returns the path of a program with this code, in which `server` is baked-pack/server. */
function program(code) {
  const head = `const server = require(${JSON.stringify(path.join(root, 'dist/server.js'))});`;
  const files = { 'package.json': { 'baked-pack': { assets: 'public' } }, 'public/a.txt': 'a', 'app.js': head + code };
  return path.join(makeFolder(files), 'app.js');
}

const start = (t, file, flags = [], env = {}) => serve(t, process.execPath, [file, ...flags], { env });

test('flags beat code, code beats the environment, and that beats the default', async (t) => {
  const file = program(`
    const app = server.createApp({ trustProxy: process.env.IN_CODE && 2, assets: { maxAge: 5 } });
    app.get('/ip', (c) => c.ip).run();`);
  const headers = { 'x-forwarded-for': '192.0.2.3, 192.0.2.2, 192.0.2.1' };
  const variable = { BAKED_PACK_TRUST_PROXY: 'loopback, 10.0.0.0/8\r' };
  const cases = [
    [[], {}, '127.0.0.1', 'max-age=5'],
    [[], variable, '192.0.2.1', 'max-age=5'],
    [[], { ...variable, IN_CODE: '1' }, '192.0.2.2', 'max-age=5'],
    [['--trust-proxy', '3', '--max-age', '7'], { ...variable, IN_CODE: '1' }, '192.0.2.3', 'max-age=7'],
  ];
  for (const [flags, env, ...expected] of cases) {
    const { url } = await start(t, file, flags, env);
    const address = await (await fetch(`${url}/ip`, { headers })).text();
    assert.deepEqual([address, (await fetch(`${url}/a.txt`)).headers.get('cache-control')], expected);
  }
  const { status, stderr } = run(process.execPath, [file, '--trust-proxy', 'all']);
  assert.deepEqual(
    [status, stderr],
    [1, `error: --trust-proxy can't be "all". Give a number, or addresses such as loopback,10.0.0.0/8.\n`],
  );
});

test("an app's own flags are in --help, and may take a name of the assets' flags", async (t) => {
  const file = program(`
    let flags;
    const app = server.createApp({ flags: { prefix: { value: 'WORD', description: 'Before each name' } } });
    app.get('/', () => flags.prefix).run({ onFlags: (values) => { flags = values; } });`);
  const { stdout } = run(process.execPath, [file, '--help']);
  for (const line of [/--prefix WORD +Before each name/, /-p, --port/, /--trust-proxy/, /--overlay/])
    assert.match(stdout, line);
  const { url } = await start(t, file, ['--prefix', 'Dr']);
  assert.deepEqual([await (await fetch(url)).text(), await (await fetch(`${url}/a.txt`)).text()], ['Dr', 'a']);
});

test('the logger gets every line, and NODE_ENV chooses the detail of errors', async (t) => {
  const file = program(`
    const logger = Object.fromEntries(['info', 'warn', 'error'].map((level) => [level, (line) => console.log(level, line)]));
    server.createApp().get('/', () => { throw new Error('the detail'); }).run({ logger });`);
  for (const [env, isShown] of [
    [{}, true],
    [{ NODE_ENV: 'production' }, false],
  ]) {
    const { url, output } = await start(t, file, [], env);
    assert.equal((await (await fetch(url)).text()).includes('the detail'), isShown);
    await until(() => /^info Listening on .*^error error: GET \/ failed: Error: the detail/ms.test(output()));
  }
});

test('SIGTERM closes WebSockets with 1001 and exits 0', onPosix, async (t) => {
  const { port, stop } = await start(t, program(`server.createApp().ws('/', { open() {} }).run();`));
  const client = new WebSocket(`ws://127.0.0.1:${port}`);
  await once(client, 'open');
  const [[code], [exitCode]] = await Promise.all([once(client, 'close'), stop()]);
  assert.deepEqual([code, exitCode], [1001, 0]);
});

test('an app loads no library and no costly part of Node for what it does not use', async (t) => {
  const file = program(`
    const loaded = () => [...Object.keys(require.cache), ...process.moduleLoadList].filter((name) =>
      /vendor|^NativeModule (crypto|zlib|tls|https|.*undici)$/.test(name));
    const app = server.createApp().use(server.sessions({ secret: 'unused' }), server.csrf());
    app.use(server.responseCache({ rules: [{ path: '/report/:id' }] })).ws('/live', { open() {} });
    let atStart;
    app.get('/users/:id', () => 'unused').get('/loaded', () => [atStart, loaded()]);
    app.run({ accessLog: false }).then(() => { atStart = loaded(); });`);
  const { url } = await start(t, file);
  assert.deepEqual(await (await fetch(`${url}/loaded`)).json(), [[], []]);
});

test('X-Powered-By can be set or dropped, for routes and errors, and public files have none', async (t) => {
  for (const [poweredBy, expected] of [
    [undefined, 'baked-pack'],
    ['tea', 'tea'],
    [false, undefined],
  ]) {
    const build = (app) => app.get('/', () => 'a').get('/empty', () => {});
    const site = await startApp(t, build, { poweredBy, files: { '/a.txt': 'a' } });
    for (const target of ['/', '/empty', '/none']) {
      assert.equal((await site.get(target)).headers['x-powered-by'], expected);
    }
    assert.equal((await site.get('/a.txt')).headers['x-powered-by'], undefined);
  }
});

test("Node's server can be reached before it listens and after", async (t) => {
  const seen = [];
  const site = await startApp(t, () => {}, { onServer: (server) => seen.push(server, server.listening) });
  assert.deepEqual(seen, [site.server, false]);
});

test('under TLS, cookies are Secure and WebSockets work', needs('openssl'), async (t) => {
  const [sslKeyFile, sslCertFile] = ['key.pem', 'cert.pem'].map((name) => path.join(makeFolder(), name));
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const flags = [
    'req',
    '-x509',
    '-newkey',
    'ed25519',
    '-nodes',
    '-keyout',
    sslKeyFile,
    '-out',
    sslCertFile,
    ...subject,
  ];
  execFileSync(findProgram('openssl'), flags, { stdio: 'ignore' });
  const build = (app) =>
    app
      .use(sessions({ secret: SECRET }))
      .get('/', (c) => Object.assign(c.session, { a: 1 }))
      .ws('/', { open: (socket) => socket.send('hi') });
  const { url } = await startApp(t, build, { sslKeyFile, sslCertFile });
  const ca = fs.readFileSync(sslCertFile);
  for (const headers of [{}, { connection: 'Upgrade', upgrade: 'h2c' }]) {
    const [response] = await once(https.get(url, { ca, headers }), 'response');
    assert.match(response.resume().headers['set-cookie'][0], /; Secure/);
  }
  assert.equal(
    String(await once(new WebSocket(url.replace('http', 'ws'), { ca, origin: url }), 'message')),
    'hi,false',
  );
});

test('a misspelt or wrong option is refused', () => {
  assert.throws(
    () => createApp({ bodylimit: 1 }),
    /createApp\(\) has no option "bodylimit"\. Choose from: .*bodyLimit/,
  );
  assert.throws(() => createApp({ bodyLimit: '8mb' }), /"bodyLimit" is "8mb"\. Give a number of bytes above 0/);
});

test('request() needs no port, and leaves nothing that keeps a test running', () => {
  const file = program(`
    const app = server.createApp().get('/old', (c) => c.redirect('/new')).get('/big', () => Buffer.alloc(30e6));
    app.post('/echo', (c) => c.body());
    (async () => {
      const echoed = await app.request('/echo', { method: 'POST', body: new URLSearchParams('a=1') });
      const [old, big] = await Promise.all([app.request('/old'), app.request('/big'), app.request('/big')]);
      console.log(JSON.stringify([await echoed.json(), old.status, (await big.arrayBuffer()).byteLength]));
    })();`);
  const { status, stdout, stderr } = run(process.execPath, [file]);
  assert.deepEqual([status, stdout, stderr], [0, '[{"a":"1"},302,30000000]\n', '']);
});
