import assert from 'node:assert/strict';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { test } from 'node:test';
import { provideNode } from '#packager/executable/node/provide';
import { parseTargets } from '#packager/executable/node/target';
import { delayCreation } from '../../../support/slow-disk.mjs';
import {
  goOffline,
  listen,
  published,
  setEnv,
  startMirror,
  surroundings,
  tarGz,
  tinyNode,
  tinyRelease,
} from './mirror.mjs';

const VERSION = '98.1.0';
const NAME = `node-v${VERSION}-linux-arm64.tar.gz`;
const ARCHIVE = `/v${VERSION}/${NAME}`;
const files = await tinyRelease(VERSION);

const provide = (around, targetName = 'linux-arm64', nodeVersion = VERSION) =>
  provideNode({ ...around, nodeVersion, target: parseTargets([targetName])[0] });
const cached = ({ cacheFolder }) => fs.readdirSync(path.join(cacheFolder, 'node'));

function cut(response) {
  response.writeHead(200, { 'content-length': files[ARCHIVE].length });
  return response.write(files[ARCHIVE].subarray(0, 50), () => response.destroy()) || true;
}

test('a Node is downloaded once, with progress, and then serves offline', async (t) => {
  const { requests } = await startMirror(t, files);
  const around = surroundings();
  const [node] = await Promise.all([provide(around), provide(around)]);
  assert.deepEqual(requests, [`/v${VERSION}/SHASUMS256.txt`, ARCHIVE]);
  assert.deepEqual(fs.readFileSync(node.file), tinyNode(VERSION));
  const size = files[ARCHIVE].length;
  assert.deepEqual(around.reporter.steps.at(-1), {
    task: `Downloading Node ${VERSION} for linux-arm64`,
    done: size,
    total: size,
  });
  goOffline();
  const again = await provide(around);
  assert.deepEqual(
    [again.file, again.id, again.version, again.readLicense()],
    [node.file, node.id, VERSION, 'The terms.'],
  );
  assert.deepEqual(around.reporter.warnings, []);
});

test('a server error and a cut connection are tried again', async (t) => {
  await startMirror(t, files, ({ url }, response, tries) => {
    if (url === ARCHIVE && tries === 1) return response.writeHead(503).end();
    return url === ARCHIVE && tries === 2 && cut(response);
  });
  assert.equal((await provide(surroundings())).version, VERSION);
});

test('a download that is always cut leaves nothing in the cache, even on a slow disk', async (t) => {
  await startMirror(t, files, ({ url }, response) => url === ARCHIVE && cut(response));
  const around = surroundings();
  const { started, unfinished } = delayCreation(t);
  await assert.rejects(provide(around), { message: /Could not download http.*tar\.gz: the connection was cut\./ });
  assert.notEqual(started.length, 0);
  assert.deepEqual([[...unfinished], cached(around)], [[], []]);
});

test('a bad checksum leaves nothing in the cache', async (t) => {
  await startMirror(t, { ...files, [ARCHIVE]: await tarGz({ 'top/bin/node': tinyNode(VERSION) }) });
  const around = surroundings();
  await assert.rejects(provide(around), { message: /its checksum is [0-9a-f]{64}, but SHASUMS256\.txt says/ });
  assert.deepEqual(cached(around), []);
});

test('a download that is not the Node it claims to be leaves nothing in the cache', async (t) => {
  const served = {};
  await startMirror(t, served);
  const cases = [
    [await tinyRelease(VERSION, tinyNode('98.0.0')), /it is Node 98\.0\.0 for linux-arm64/],
    [await tinyRelease(VERSION, tinyNode(VERSION, { machine: 62 })), /it is Node 98\.1\.0 for linux-x64/],
    [published(VERSION, { [NAME]: await tarGz({ 'top/README': '' }) }), /holds no Node program/],
    [published(VERSION, { [NAME]: 'no gzip' }), /could not be unpacked/],
    [published(VERSION, { [NAME]: files[ARCHIVE].subarray(0, -40) }), /could not be unpacked/],
  ];
  for (const [release, message] of cases) {
    Object.assign(served, release);
    const around = surroundings();
    await assert.rejects(provide(around), { name: 'BuildError', message });
    assert.deepEqual(cached(around), []);
  }
});

test('a version or a target that was never published fails at once', async (t) => {
  const { requests } = await startMirror(t, files);
  await assert.rejects(provide(surroundings(), 'linux-arm64', '98.9.9'), { message: /^There is no Node 98\.9\.9/ });
  await assert.rejects(provide(surroundings(), 'macos-x64'), { message: /^Node 98\.1\.0 has no build for macos-x64/ });
  assert.equal(requests.length, 2);
});

test('a damaged Node in the cache is fetched again', async (t) => {
  await startMirror(t, files);
  const around = surroundings();
  const { file } = await provide(around);
  fs.truncateSync(file, 70);
  assert.deepEqual(fs.readFileSync((await provide(around)).file), tinyNode(VERSION));
});

test('redirects are followed, but not for ever', async (t) => {
  const { host } = await startMirror(t, files, ({ url }, response) => {
    const location = url.startsWith('/moved/') ? url.slice('/moved'.length) : url.startsWith('/loop/') && url;
    return location && response.writeHead(302, { location }).end();
  });
  process.env.NODEJS_ORG_MIRROR = `http://${host}/moved/`;
  assert.equal((await provide(surroundings())).version, VERSION);
  process.env.NODEJS_ORG_MIRROR = `http://${host}/loop`;
  await assert.rejects(provide(surroundings()), { message: /redirects without end/ });
});

test("a mirror's password is sent to it, and is in no message", async (t) => {
  const expected = `Basic ${btoa('ci:s3cret')}`;
  const { host } = await startMirror(
    t,
    files,
    ({ headers }, response) => headers.authorization !== expected && response.writeHead(401).end(),
  );
  process.env.NODEJS_ORG_MIRROR = `http://ci:s3cret@${host}`;
  assert.equal((await provide(surroundings())).version, VERSION);
  process.env.NODEJS_ORG_MIRROR = `http://ci:wrong@${host}`;
  const message = `Could not download http://${host}/v${VERSION}/SHASUMS256.txt: the answer was HTTP 401.`;
  await assert.rejects(provide(surroundings()), { message });
});

test('HTTP_PROXY is used, unless NO_PROXY or the noproxy of npm names the mirror', async (t) => {
  const { requests, host } = await startMirror(t, files);
  const asked = [];
  const proxy = http.createServer(({ url }, response) => {
    asked.push(url);
    response.end(files[new URL(url).pathname]);
  });
  setEnv(t, { http_proxy: `http://${await listen(t, proxy)}`, no_proxy: '', NO_PROXY: '', npm_config_noproxy: '' });
  await provide(surroundings());
  assert.deepEqual([asked.at(-1), requests.length], [`http://${host}${ARCHIVE}`, 0]);
  process.env.NO_PROXY = '127.0.0.1';
  await provide(surroundings());
  assert.deepEqual([asked.length, requests.length], [2, 2]);
  setEnv(t, { NO_PROXY: '', npm_config_noproxy: 'example.com,27.0.0.1' });
  await provide(surroundings());
  assert.deepEqual([asked.length, requests.length], [4, 2]);
  process.env.npm_config_noproxy = 'example.com, 127.0.0.1';
  await provide(surroundings());
  assert.deepEqual([asked.length, requests.length], [4, 4]);
});

test('HTTPS_PROXY is asked for a tunnel, and its refusal is reported', async (t) => {
  const { host } = await startMirror(t, files);
  const asked = [];
  const proxy = http.createServer().on('connect', ({ url }, socket) => {
    asked.push(url);
    socket.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
  });
  setEnv(t, { https_proxy: `http://${await listen(t, proxy)}`, no_proxy: '', NO_PROXY: '', npm_config_noproxy: '' });
  process.env.NODEJS_ORG_MIRROR = `https://${host}`;
  await assert.rejects(provide(surroundings()), { message: /HTTP 407/, remedy: /HTTPS_PROXY/ });
  assert.deepEqual(asked, [host]);
});

test('a version past its end of life gets one warning', async (t) => {
  await startMirror(t, await tinyRelease('21.7.3'));
  const around = surroundings();
  await provide(around, 'linux-arm64', '21.7.3');
  await provide(around, 'linux-arm64', '21.7.3');
  assert.deepEqual(
    around.reporter.warnings.map(({ message }) => message),
    ['Node 21 reached its end of life on 2024-06-01, and gets no more security fixes.'],
  );
});

test('a mirror that lists the zip for Windows, but has only the bare node.exe, serves that', async (t) => {
  const exe = Buffer.concat([Buffer.alloc(128), tinyNode(VERSION)]);
  exe.write('MZ');
  exe.writeUInt32LE(64, 0x3c);
  exe.write('PE\0\0\x64\x86', 64, 'latin1');
  const zip = `node-v${VERSION}-win-x64.zip`;
  const release = published(VERSION, { [zip]: '', 'win-x64/node.exe': exe });
  delete release[`/v${VERSION}/${zip}`];
  await startMirror(t, release);
  assert.deepEqual(fs.readFileSync((await provide(surroundings(), 'windows-x64')).file), exe);
});
