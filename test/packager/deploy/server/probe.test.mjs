import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import path from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { packFiles } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { needs, root } from '../../../support/programs.mjs';

test('an executable checks health without running its app', needs('sh'), async (t) => {
  const executable = packFiles({ 'index.js': 'console.log("the app ran")' });
  const socket = path.join(makeFolder(), 'app.sock');
  const server = http.createServer((req, res) => res.writeHead(Number(req.url.slice(1)) || 404).end());
  await once(server.listen(socket), 'listening');
  t.after(() => server.close());
  const probe = async (env) => {
    const options = { cwd: path.join(root, 'packager/deploy/server'), env: { NODE_OPTIONS: '-r ./probe.cjs', ...env } };
    return (await promisify(execFile)(executable, options)).stdout;
  };
  assert.equal(await probe({}), 'ok: starts\n');
  assert.equal(await probe({ PROBE_SOCKET: socket }), 'ok: GET / answered 404\n');
  assert.equal(await probe({ PROBE_SOCKET: socket, PROBE_PATH: '/204' }), 'ok: GET /204 answered 204\n');
  assert.equal(await probe({ PROBE_SOCKET: socket, PROBE_PATH: '/404' }), 'failed: GET /404 answered 404\n');
  assert.equal(await probe({ PROBE_SOCKET: `${socket}2` }), 'failed: GET / got no answer (ENOENT)\n');
});
