import assert from 'node:assert/strict';
import { once } from 'node:events';
import https from 'node:https';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import WebSocket from 'ws';
import { root } from '../../support/programs.mjs';
import { startLoad, textAt } from './support/load.mjs';
import { FOLDER, makeProject, plainApp, runningOn } from './support/project.mjs';
import { eventually, needsServer, startServer } from './support/server.mjs';

const node_modules = { link: path.join(root, 'node_modules') };

const expressApp = (version) => `
const app = require('express')();
app.all('/', (req, res) => setTimeout(() => res.send('${version}'), 8 * Number(req.get('x-delay') ?? 0)));
app.listen(process.env.PORT);`;

const builtInApp = (version) => `
const app = require('baked-pack/server').createApp();
app.post('/', () => new Promise((resolve) => setTimeout(resolve, 100, '${version}')));
app.run();`;

test('kinds of app are switched with no failed request', needsServer(), async (t) => {
  const server = await startServer(t);
  const project = makeProject(server, {}, { node_modules, 'public/index.html': 'only assets' });
  await project.succeeds(['init']);
  await project.deploy(expressApp('express 1'));
  const load = startLoad(t, server.url);
  await project.deploy(expressApp('express 2'));
  await project.deploy(builtInApp('built-in'));
  project.configure({ health: '/up', args: ['--workers', '2', '--health-path', '/up'] });
  await project.deploy(builtInApp('workers'));
  await project.succeeds(['rollback']);
  assert.deepEqual(await load.stop(), ['express 1', 'express 2', 'built-in', 'workers']);
  project.configure({ assets: 'public' });
  await project.succeeds([]);
  assert.equal(await textAt(server.url), 'only assets');
});

test(
  'the old release gets SIGTERM once the new one is live, and SIGKILL after the timeout',
  needsServer(),
  async (t) => {
    const server = await startServer(t);
    const project = makeProject(server, { timeouts: { drain: 1, stop: 3 } });
    const stubborn = `
    const note = (text) => fs.appendFileSync('signals', text + '\\n');
    require('node:child_process').spawn('sh', ['-c', 'trap "" TERM; exec sleep 998']);
    process.on('SIGTERM', () => note(fs.readlinkSync('../current') + ' ' + Date.now()));`;
    await project.succeeds(['init']);
    const old = await project.deploy(plainApp('old', stubborn));
    const endless = textAt(server.url, { headers: { 'x-delay': 999_000 }, method: 'POST' });
    const release = await project.deploy(plainApp('new'));
    const [current, signalledAt, ...more] = server.read(`${FOLDER}/shared/signals`).trim().split(/\s/);
    assert.deepEqual([current, more], [`releases/${release}`, []]);
    const log = `${FOLDER}/shared/log/app-${old}.log`;
    assert.match(server.read(log), /Sent SIGKILL after 3 s/);
    assert.ok(Number(server.sh(`date -r ${log} +%s%3N`)) - signalledAt >= 2000);
    assert.deepEqual(runningOn(server), [release]);
    assert.doesNotMatch(server.sh('ps -e -o args='), /sleep 998/);
    assert.match(await endless, /Back soon/);
  },
);

test('a release that fails under real traffic just after the switch is switched back', needsServer(), async (t) => {
  const server = await startServer(t);
  const project = makeProject(server, { health: '/health' });
  await project.succeeds(['init']);
  const good = await project.deploy(plainApp('good'));
  const failsOnceLive = `server.prependListener('request', () => {
    if (fs.readlinkSync('../current').endsWith(process.env.DEPLOY_RELEASE)) health = 500;
  });`;
  project.write({ 'index.js': plainApp('bad', failsOnceLive) });
  await project.fails(
    [],
    new RegExp(`just after the switch, GET /health answered 500.\\n.*Release ${good} is still live`),
  );
  assert.equal(await textAt(server.url), 'good');
  assert.deepEqual(runningOn(server), [good]);
});

test('the site serves TLS, WebSockets and its own error page', needsServer('openssl'), async (t) => {
  const server = await startServer(t);
  const tls = { certificate: '/etc/ssl site.pem', key: '/etc/ssl site.key' };
  server.makeCertificate(tls);
  const ca = server.read(tls.certificate);
  const url = server.url.replace('http', 'https');
  const production = { url, tls, nginx: { address: '127.0.0.1', errorPage: 'sorry.html' } };
  const project = makeProject(server, { production }, { node_modules, 'sorry.html': "<p>D\u00e9sol\u00e9 '$x'" });
  const get = async (target, headers) => (await once(https.get(url + target, { ca, headers }), 'response'))[0];
  await project.succeeds(['init']);
  const sorry = await eventually(() => get('/').catch(() => false));
  assert.deepEqual([sorry.statusCode, sorry.headers['content-type']], [502, 'text/html; charset=utf-8']);
  assert.equal(await text(sorry), "<p>D\u00e9sol\u00e9 '$x'");

  const echo = `new (require('ws').Server)({ server }).on('connection', (ws) => ws.on('message', (m) => ws.send(m)));`;
  await project.deploy(plainApp('secure', echo));
  const { headers } = JSON.parse(await text(await get('/state', { 'x-forwarded-for': '192.0.2.1' })));
  assert.deepEqual(
    [headers.host, headers['x-forwarded-proto'], headers['x-forwarded-for']],
    [new URL(url).host, 'https', '127.0.0.1'],
  );
  const socket = new WebSocket(url.replace('https', 'wss'), { ca });
  await once(socket, 'open');
  socket.send('ping');
  assert.equal(String((await once(socket, 'message'))[0]), 'ping');
  socket.terminate();
});
