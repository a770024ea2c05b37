// Builds and runs real executables through the command line.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { makeFolder } from './folders.mjs';
import { EXE, isWindows, root } from './programs.mjs';

export const command = path.join(root, 'bin/baked-pack.js');
export const testCache = path.join(root, '.fixtures/cache');

/** Runs `baked-pack ...args` and returns { status, stdout, stderr }. */
export function cli(args, { env, ...options } = {}) {
  const fullEnv = { ...process.env, BAKED_PACK_CACHE: testCache, ...env };
  return spawnSync(process.execPath, [command, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    env: fullEnv,
    ...options,
  });
}

/** Runs `baked-pack build ...args` in `cwd`, and returns the executable's path. */
export function pack(cwd, args, options) {
  const out = path.join(makeFolder(), `packed${EXE}`);
  const result = cli(['build', ...args, '--out', out], { cwd, ...options });
  assert.equal(result.status, 0, result.stderr);
  return out;
}

/** Writes the files, packs them, and deletes them again. */
export function packFiles(files, args = ['.'], options = {}) {
  const folder = makeFolder(files);
  const executable = pack(folder, args, options);
  fs.rmSync(folder, { recursive: true });
  return executable;
}

/** An empty home and working directory, and no Node on the PATH. */
function bare({ env, ...options }) {
  const home = makeFolder();
  const places = isWindows
    ? { USERPROFILE: env?.HOME ?? home, TEMP: env?.TMPDIR ?? home, ComSpec: process.env.ComSpec }
    : undefined;
  return { cwd: home, env: { HOME: home, TMPDIR: home, PATH: home, ...places, ...env }, ...options };
}

export function run(executable, args = [], options = {}) {
  return spawnSync(executable, args, bare({ encoding: 'utf8', timeout: 120_000, maxBuffer: 2 ** 28, ...options }));
}

export async function freePort() {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

function accepts(port) {
  const socket = net.connect(port, '127.0.0.1');
  return once(socket, 'connect').then(
    () => socket.destroy(),
    () => false,
  );
}

/** Starts a server on a free port, given by flag or `byVariable`. Returns { url, port, child, output(), stop() }; `t.after` stops it too. */
export async function serve(t, executable, args = [], { byVariable, ...options } = {}) {
  const port = await freePort();
  const child = byVariable
    ? spawn(executable, args, bare({ ...options, env: { ...options.env, PORT: port } }))
    : spawn(executable, [...args, '--port', String(port), '--bind', '127.0.0.1'], bare(options));
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      output += chunk;
    });
  }
  const stop = () => {
    child.kill();
    return closed;
  };
  t?.after(stop);
  for (let tries = 0; !(await accepts(port)); tries++) {
    assert.ok(child.exitCode === null && tries < 3000, `The server did not start:\n${output}`);
    await sleep(20);
  }
  return { url: `http://127.0.0.1:${port}`, port, child, output: () => output, stop };
}
