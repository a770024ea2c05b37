import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import https from 'node:https';
import path from 'node:path';
import { test } from 'node:test';
import { listen, serveStatic } from 'baked-pack/server';
import { makeFolder } from '../../../support/folders.mjs';
import { needs } from '../../../support/programs.mjs';
import { until } from '../start-app.mjs';
import { connect, send, start } from '../static/client.mjs';
import { noise, watchedSource } from '../static/sources.mjs';
import { LOCAL, runApp, startApp } from './app.mjs';

function makePair(...keyFlags) {
  const folder = makeFolder();
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => path.join(folder, name));
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const newKey = keyFlags.length > 0 ? keyFlags : ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes'];
  execFileSync('openssl', ['req', '-x509', ...newKey, ...subject, '-keyout', key, '-out', cert], { stdio: 'pipe' });
  return { key, cert };
}

const flagsFor = (key, cert) => [...LOCAL, '-s', '--ssl-key-file', key, '--ssl-cert-file', cert];
const trusting = (cert, port) => ({ port, protocol: 'https:', agent: new https.Agent({ ca: fs.readFileSync(cert) }) });

test(
  'HTTPS is served, and a running request outlives SIGTERM and the closing of idle connections',
  needs('openssl'),
  async (t) => {
    const { key, cert } = makePair();
    for (const more of [[], ['--workers', '1']]) {
      const app = await startApp(t, [...flagsFor(key, cert), ...more]);
      assert.match(app.stdout, /^Listening on https:\/\/127\.0\.0\.1:/);
      await assert.rejects(send(app.port, '/'));
      const silent = await connect(app.port);
      const held = send(trusting(cert, app.port), '/held');
      const release = await app.holding();
      app.child.kill();
      await once(silent.resume(), 'close');
      release();
      assert.equal((await held).text, 'released');
      assert.deepEqual([await app.ended, app.stderr], [[0, null], '']);
    }
  },
);

test('files as editors save them work, and naming them is enough for HTTPS', needs('openssl'), async (t) => {
  const { key, cert } = makePair();
  const both = fs.readFileSync(key, 'utf8') + fs.readFileSync(cert, 'utf8');
  const folder = makeFolder({
    'bom and crlf.pem': `\ufeff${both.replaceAll('\n', '\r\n')}`,
    'utf-16.pem': Buffer.from(`\ufeff${both}`, 'utf16le'),
    'indented \u00e9.pem': `Issued today\n\n${both.replace(/^/gm, '  ').trimEnd()}`,
  });
  const content = noise(1_000_000);
  for (const name of fs.readdirSync(folder)) {
    const file = path.join(folder, name);
    const handler = serveStatic({ source: watchedSource({ '/a.bin': content }) });
    const { port } = await start(t, handler, { sslKeyFile: file, sslCertFile: file });
    assert.ok((await send(trusting(cert, port), '/a.bin')).body.equals(content), name);
  }
});

test('a bad key or certificate is one line', needs('openssl'), () => {
  const { key, cert } = makePair();
  const rsa = makePair('-newkey', 'rsa:2048', '-nodes');
  const weak = makePair('-newkey', 'rsa:512', '-nodes');
  const locked = makePair('-newkey', 'rsa:2048', '-passout', 'pass:secret');
  const mistakes = [
    [[...LOCAL, '--ssl'], 'HTTPS needs a key and a certificate'],
    [flagsFor('absent.pem', cert), 'The key file "absent.pem" does not exist'],
    [flagsFor(key, '.'), `The certificate file "." can't be read (EISDIR)`],
    [flagsFor(cert, key), `"${key}" holds no valid certificate`],
    [flagsFor(cert, cert), `"${cert}" holds no valid private key`],
    [flagsFor(rsa.key, cert), `The key "${rsa.key}" does not belong to the certificate`],
    [flagsFor(locked.key, locked.cert), `The key in "${locked.key}" has a passphrase`],
    [flagsFor(weak.key, weak.cert), `The certificate "${weak.cert}" can't be used (ERR_SSL_EE_KEY_TOO_SMALL)`],
  ];
  for (const [args, start] of mistakes) {
    const { status, stderr } = runApp(args);
    assert.deepEqual([status, stderr.split('\n').length], [1, 2], stderr);
    assert.ok(stderr.startsWith(`error: ${start}`), stderr);
  }
});

test('an expired certificate is served with a warning', needs('openssl'), async (t) => {
  const { key, cert } = makePair();
  const warn = t.mock.fn();
  t.mock.method(Date, 'now', () => Date.UTC(3000, 0));
  const { close } = await listen(() => {}, { sslKeyFile: key, sslCertFile: cert, logger: { warn } });
  await close();
  assert.match(warn.mock.calls[0].arguments[0], /^warning: The certificate ".*" expired on /);
});

test('a renewed certificate is taken up without a restart, and half of one is not', needs('openssl'), async (t) => {
  const [old, renewed] = [makePair(), makePair()];
  const first = makePair();
  for (const part of ['key', 'cert']) fs.copyFileSync(old[part], first[part]);
  const app = await startApp(t, [...flagsFor(first.key, first.cert), '--workers', '1']);
  fs.copyFileSync(renewed.key, first.key);
  await until(() => app.stderr.includes('The old certificate stays in use. The key'));
  assert.equal((await send(trusting(old.cert, app.port), '/')).status, 200);
  fs.rmSync(first.cert);
  fs.symlinkSync(renewed.cert, first.cert);
  await until(() => app.stdout.includes('Loaded the new certificate'));
  assert.equal((await send(trusting(renewed.cert, app.port), '/')).status, 200);
});
