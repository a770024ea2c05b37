// npm run demo [-- SERVER FLAGS]: packs demo-app into one executable, and runs it until Ctrl-C.
import { spawn, spawnSync } from 'node:child_process';
import net from 'node:net';
import path from 'node:path';
import { root, setUp } from './set-up.mjs';

const USUAL_PORT = 3000;
const LOOPBACK = '127.0.0.1';

// Not in dist/, which the package ships.
const folder = path.join(root, '.demo');
const executable = path.join(folder, process.platform === 'win32' ? 'pasteboard.exe' : 'pasteboard');

function isFree(port) {
  return new Promise((resolve) => {
    const probe = net.createServer().on('error', () => resolve(false));
    probe.listen(port, LOOPBACK, () => probe.close(() => resolve(true)));
  });
}

setUp();
const flags = ['build', 'demo-app', '--out', executable];
const build = spawnSync(process.execPath, ['bin/baked-pack.js', ...flags], { cwd: root, stdio: 'inherit' });
if (build.status !== 0) process.exit(build.status ?? 1);

// As environment variables, these give way to the user's own and to flags.
const defaults = { PORT: String((await isFree(USUAL_PORT)) ? USUAL_PORT : 0), BAKED_PACK_BIND: LOOPBACK };
const env = { ...defaults, ...process.env };
const server = spawn(executable, process.argv.slice(2), { cwd: folder, env, stdio: 'inherit' });
// Ctrl-C reaches the server by itself, and a second SIGINT would cut its shutdown short.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => server.kill('SIGTERM'));
server.on('exit', (code) => process.exit(code ?? 1));
