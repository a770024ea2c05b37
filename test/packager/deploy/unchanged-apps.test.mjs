import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import http2 from 'node:http2';
import path from 'node:path';
import { test } from 'node:test';
import { root } from '../../support/programs.mjs';
import { nextProject, sqliteProject } from '../../support/projects.mjs';
import { startLoad, textAt } from './support/load.mjs';
import { FOLDER, makeProject, plainApp } from './support/project.mjs';
import { needsServer, startServer } from './support/server.mjs';

const node_modules = { link: path.join(root, 'node_modules') };
const listening = (word, call) =>
  `const server = require('http').createServer((req, res) => res.end('${word}')); ${call}`;

test('an app deploys however it listens', needsServer(), async (t) => {
  const server = await startServer(t);
  const project = makeProject(server, {}, { node_modules });
  await project.succeeds(['init']);
  await project.deploy(listening('number', "server.listen(Number(process.env.PORT) || 3000, '127.0.0.1');"));
  const load = startLoad(t, server.url);
  await project.deploy(
    listening('checked', 'if (!/^\\d+$/.test(process.env.PORT)) throw new Error(); server.listen(process.env.PORT);'),
  );
  await project.deploy(`require('fastify')().all('/', async () => 'fastify').listen({ port: 3000 });`);
  await project.deploy(listening('any', "server.listen(Number(process.env.PORT) || 0, '127.0.0.1');"));
  project.configure({ port: 8080 });
  await project.deploy(
    listening(
      'second',
      `require('http').createServer().listen(${server.webPort + 1}, '127.0.0.1').on('error', () => {}); server.listen(8080);`,
    ),
  );
  assert.deepEqual(await load.stop(), ['number', 'checked', 'fastify', 'any', 'second']);
});

for (const [name, made, target] of [
  ['Next', nextProject, '/api/visit'],
  ['SQLite', sqliteProject, '/'],
]) {
  test(`${name} keeps its data through a deployment and a rollback under load`, needsServer(), async (t) => {
    const server = await startServer(t);
    const project = makeProject(server, { variables: { NEXT_TELEMETRY_DISABLED: 'required' } });
    execFileSync('cp', ['-a', `${made()}/.`, project.folder]);
    project.write({ '.env': 'NEXT_TELEMETRY_DISABLED=1\r\n' });
    await project.succeeds(['init']);
    await project.succeeds([]);
    const load = startLoad(t, server.url + target);
    await project.succeeds([]);
    await project.succeeds(['rollback']);
    const counts = (await load.stop()).map(Number);
    const last = Number(await textAt(server.url + target, { method: 'POST' }));
    assert.ok(last > counts.length && last > Math.max(...counts), `${last} after ${counts.length} requests`);
    assert.match(server.sh(`ls ${FOLDER}/shared/data`), /^visits\./m);
  });
}

test('an app that has kept data in its working directory goes on finding it', needsServer(), async (t) => {
  const server = await startServer(t);
  const project = makeProject(server);
  const counting = plainApp('', "fs.appendFileSync('starts', '.');");
  await project.succeeds(['init']);
  await project.deploy(counting);
  project.write({ 'package.json': { name: 'shop', scripts: { start: 'node index.js' } } });
  await project.deploy(counting);
  assert.equal(server.read(`${FOLDER}/shared/starts`), '..');
});

test('"live" and "healthy" mean that nginx reaches the app', needsServer(), async (t) => {
  const server = await startServer(t);
  const project = makeProject(server, {}, { 'index.js': plainApp('up') });
  await project.succeeds(['init']);
  server.sh('chmod 750 /srv && chgrp deploy /srv');
  await project.fails(
    [],
    /runs, but visitors get no answer: through nginx, GET \/ answered 403\.\n.*chmod o\+x '\/srv'/,
  );
  server.sh('chmod 755 /srv');
  await project.succeeds(['status']);
  server.sh('nginx -s stop; while [ -e /run/nginx.pid ]; do sleep 0.1; done');
  await project.fails(['status'], /NOT healthy: nginx does not answer/);
});

test('the site passes a large session, compresses, and speaks HTTP/2', needsServer('openssl'), async (t) => {
  const server = await startServer(t);
  const tls = { certificate: '/etc/site.pem', key: '/etc/site.key' };
  server.makeCertificate(tls);
  const url = server.url.replace('http', 'https');
  const project = makeProject(server, { production: { url, tls } });
  await project.succeeds(['init']);
  const headers =
    "{ 'content-type': 'application/json', 'set-cookie': ['a', 'b', 'c'].map((name) => name + '=' + 'x'.repeat(4000)) }";
  await project.deploy(
    `require('http').createServer((req, res) => res.writeHead(200, ${headers}).end('0'.repeat(5000))).listen(80);`,
  );
  const session = http2.connect(url, { ca: server.read(tls.certificate) });
  const [answer] = await once(session.request({ 'accept-encoding': 'gzip' }).resume(), 'response');
  // Not in t.after: the server halts first, which may reset a connection that is still open.
  session.close();
  await once(session, 'close');
  assert.deepEqual([answer[':status'], answer['content-encoding'], answer['set-cookie'].length], [200, 'gzip', 3]);
});

test('without sudo, one command by root finishes init', needsServer(), async (t) => {
  const server = await startServer(t);
  const project = makeProject(server, { production: { user: 'guest' }, variables: { KEY: 'generate' } });
  const output = await project.fails(['init'], /guest can't write to/);
  server.sh(/init again: (.*)/.exec(output)[1]);
  await project.succeeds(['init']);
  await project.deploy(plainApp('up'));
  assert.equal(await textAt(server.url), 'up');
  assert.doesNotMatch(server.sh('ls -A /home/guest'), /baked-pack/);
});
