// Downloads that need a process of their own: for a signal, and for a certificate that Node reads only as it starts.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { command } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { needs, onPosix } from '../../../support/programs.mjs';
import { listen, startMirror, tinyRelease } from './mirror.mjs';

const files = await tinyRelease('98.1.0');

function startBuild(variables) {
  const cache = makeFolder();
  const args = [command, 'build', '--assets', '.', '--target', 'linux-arm64', '--node-version', '98.1.0'];
  const env = { ...process.env, BAKED_PACK_CACHE: cache, ...variables };
  const child = spawn(process.execPath, args, { cwd: makeFolder({ 'index.html': 'Hello' }), env });
  return { child, cached: () => fs.readdirSync(path.join(cache, 'node')) };
}

test('Ctrl-C in the middle of a download leaves nothing in the cache', onPosix, async (t) => {
  await startMirror(t, files, ({ url }, response) => {
    if (!url.endsWith('.tar.gz')) return false;
    response.write('the start', () => child.kill('SIGINT'));
    return true;
  });
  const { child, cached } = startBuild();
  assert.deepEqual(await once(child, 'exit'), [null, 'SIGINT']);
  assert.deepEqual(cached(), []);
});

test(
  "an https mirror is reached through the proxy's tunnel, if its certificate is trusted",
  needs('openssl'),
  async (t) => {
    const pem = path.join(makeFolder(), 'mirror.pem');
    const subject = ['-subj', '/CN=mirror', '-addext', 'subjectAltName=IP:127.0.0.1'];
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', ...subject, '-keyout', pem, '-out', `${pem}.crt`],
      { stdio: 'pipe' },
    );
    const keys = { key: fs.readFileSync(pem), cert: fs.readFileSync(`${pem}.crt`) };
    const mirror = await listen(
      t,
      https.createServer(keys, ({ url }, response) => response.end(files[url])),
    );
    const tunnels = [];
    const proxy = http.createServer().on('connect', ({ url, headers }, client) => {
      tunnels.push([url, headers['proxy-authorization']]);
      const server = net.connect(Number(mirror.split(':')[1]), '127.0.0.1');
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      for (const socket of [client, server]) socket.on('error', () => {});
      client.pipe(server).pipe(client);
    });
    const variables = {
      NODEJS_ORG_MIRROR: `https://${mirror}`,
      https_proxy: `http://me:word@${await listen(t, proxy)}`,
      no_proxy: '',
      NO_PROXY: '',
    };
    assert.match(await text(startBuild(variables).child.stderr), /Could not download https.*certificate/);
    const { child, cached } = startBuild({ ...variables, NODE_EXTRA_CA_CERTS: `${pem}.crt` });
    const output = await text(child.stderr);
    assert.ok(cached().includes('node-v98.1.0-linux-arm64'), output);
    assert.deepEqual(tunnels.at(-1), [mirror, `Basic ${btoa('me:word')}`]);
  },
);
