// A stand-in for nodejs.org/dist on loopback, filled with Nodes that are only a header, a fuse and a version.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import tar from 'tar-stream';
import { FUSE } from '#packager/executable/node/examine';
import { makeFolder } from '../../../support/folders.mjs';

// Nothing that imports this file can reach the real site.
export const CLOSED_MIRROR = 'http://127.0.0.1:1';
process.env.NODEJS_ORG_MIRROR = CLOSED_MIRROR;
process.env.no_proxy = [process.env.no_proxy ?? process.env.NO_PROXY, '127.0.0.1'].filter(Boolean).join();

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

export function tinyNode(version, { machine = 183, system = 0, fuse = '0', loader } = {}) {
  const header = Buffer.alloc(64);
  header.write('\x7fELF\x02\x01\x01', 'latin1');
  header[7] = system;
  header.writeUInt16LE(machine, 18);
  const interpreter = Buffer.concat([Buffer.alloc(56), Buffer.from(`${loader}\0`)]);
  interpreter.writeUInt32LE(3);
  interpreter.writeUInt32LE(64 + 56, 8);
  header.writeUInt32LE(64, 32);
  header.writeUInt16LE(loader ? 1 : 0, 56);
  return Buffer.concat([header, interpreter, Buffer.from(`node.js/v${version}\0${fuse && `${FUSE}:${fuse}`}\0`)]);
}

export async function tarGz(members) {
  const archive = tar.pack();
  for (const [name, content] of Object.entries(members)) archive.entry({ name }, content);
  archive.finalize();
  return gzipSync(await buffer(archive));
}

/** The files of one release, by URL path, given its downloads by name. */
export function published(version, downloads) {
  const checksums = Object.entries(downloads).map(([name, content]) => `${sha256(content)}  ${name}\n`);
  const files = Object.entries({ ...downloads, 'SHASUMS256.txt': checksums.join('') });
  return Object.fromEntries(files.map(([name, content]) => [`/v${version}/${name}`, content]));
}

export async function tinyRelease(version, binary = tinyNode(version)) {
  const top = `node-v${version}-linux-arm64`;
  const archive = await tarGz({ [`${top}/LICENSE`]: 'The terms.', [`${top}/bin/node`]: binary });
  return published(version, { [`${top}.tar.gz`]: archive });
}

export async function listen(t, server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  return `127.0.0.1:${server.address().port}`;
}

export function setEnv(t, variables) {
  const before = { ...process.env };
  Object.assign(process.env, variables);
  t.after(() => {
    for (const name of Object.keys(variables)) {
      if (name in before) process.env[name] = before[name];
      else delete process.env[name];
    }
  });
}

/** Serves `files` as NODEJS_ORG_MIRROR. `interfere(request, response, tries)` returns true if it has answered. */
export async function startMirror(t, files, interfere = () => false) {
  const requests = [];
  const server = http.createServer((request, response) => {
    requests.push(request.url);
    if (interfere(request, response, requests.filter((url) => url === request.url).length)) return;
    response.statusCode = request.url in files ? 200 : 404;
    response.end(files[request.url]);
  });
  const host = await listen(t, server);
  process.env.NODEJS_ORG_MIRROR = `http://${host}`;
  t.after(goOffline);
  return { requests, host };
}

export function goOffline() {
  process.env.NODEJS_ORG_MIRROR = CLOSED_MIRROR;
}

/** An empty cache, and a reporter that keeps what it is told. */
export function surroundings(cacheFolder = makeFolder()) {
  const [steps, warnings] = [[], []];
  const reporter = { steps, warnings, progress: (step) => steps.push(step), warn: (one) => warnings.push(one) };
  return { cacheFolder, reporter };
}
