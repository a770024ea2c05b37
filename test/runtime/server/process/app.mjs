// Runs a small server as a process of its own.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { makeFolder } from '../../../support/folders.mjs';
import { root } from '../../../support/programs.mjs';
import { until } from '../static/client.mjs';

/** "/held" is answered at SIGUSR2, so that no test depends on how long anything takes. */
export const appSource = (server, options = '{}') => `
  const held = [];
  process.on('SIGUSR2', () => held.splice(0).forEach((response) => response.end('released')));
  require(${JSON.stringify(server)}).runServer((request, response) => {
    if (request.url === '/held') return held.push(response), console.log('holding in', String(process.pid));
    response.end(request.url === '/large' ? Buffer.alloc(50_000_000) : String(process.pid));
  }, ${options});`;

function commandFor(args, { code, env, before = '' }) {
  const cwd = makeFolder({ 'app.cjs': before + appSource(path.join(root, 'dist/server.js'), code) });
  return [process.execPath, ['app.cjs', ...args], { cwd, env: { NODE_ENV: 'production', ...env } }];
}

/** For a server that ends by itself. `code` is the source text of its options, and `before` runs first. */
export function runApp(args, setUp = {}) {
  const [program, programArgs, options] = commandFor(args, setUp);
  const { status, stdout, stderr } = spawnSync(program, programArgs, { ...options, encoding: 'utf8', timeout: 60_000 });
  return { status, stdout, stderr };
}

/** Resolves when the server says that it listens. `ended` resolves to [code, signal]. */
export async function watch(t, child) {
  const app = { child, stdout: '', stderr: '', ended: once(child, 'close') };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (chunk) => {
      app[name] += chunk;
    });
  }
  t.after(() => child.kill('SIGKILL'));
  await until(() => /Listening on .*\n/.test(app.stdout) || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error(`The server did not start:\n${app.stderr}`);
  app.port = Number(/Listening on .*:(\d+)/.exec(app.stdout)?.[1]);
  /** Waits until "/held" has arrived, and gives what answers it. */
  app.holding = async () => {
    await until(() => /holding in \d+\n/.test(app.stdout));
    return () => process.kill(Number(/holding in (\d+)/.exec(app.stdout)[1]), 'SIGUSR2');
  };
  return app;
}

export const LOCAL = ['--port', '0', '--bind', '127.0.0.1'];

export const startApp = (t, args, setUp = {}) => watch(t, spawn(...commandFor(args, setUp)));
