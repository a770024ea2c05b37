// A throwaway server on loopback, with a real sshd, nginx, cron and sudo, and its own /etc, /run, /srv and /home.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { findProgram, needs, skipUnless } from '../../../support/programs.mjs';
import { makeDisk } from './disk.mjs';

const NAMESPACES = ['--mount', '--propagation', 'private', '--pid', '--fork', '--mount-proc', '--kill-child'];
const ENV = { PATH: '/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin', HOME: '/root' };

export function needsServer(...programs) {
  const { skip } = needs('sshd', 'ssh', 'nginx', 'cron', 'sudo', 'logrotate', 'unshare', 'nsenter', ...programs);
  const isAllowed = process.getuid?.() === 0 && spawnSync('unshare', [...NAMESPACES, 'true']).status === 0;
  return { skip: skip || skipUnless(isAllowed, 'needs root on Linux, to give a test server namespaces of its own') };
}

/** Polls until `check` gives something true, which it returns. */
export async function eventually(check, what) {
  for (let tries = 0; tries < 2400; tries++) {
    const result = await check();
    if (result) return result;
    await sleep(50);
  }
  assert.fail(`Waited in vain for: ${what ?? check}`);
}

function writeClientFiles(disk) {
  const hostKey = fs.readFileSync(path.join(disk, 'etc/ssh/host_key.pub'), 'utf8');
  const folder = makeFolder({ known_hosts: `test-server ${hostKey}` });
  const config = `HostKeyAlias test-server
UserKnownHostsFile ${folder}/known_hosts
GlobalKnownHostsFile /dev/null
StrictHostKeyChecking yes
IdentityFile ${disk}/etc/ssh/user_key
IdentitiesOnly yes
IdentityAgent none
BatchMode yes
`;
  fs.writeFileSync(path.join(folder, 'config'), config);
  return path.join(folder, 'config');
}

class Server {
  #unshare;
  #ended;
  #firstPid;

  constructor(disk, sshPort, webPort) {
    Object.assign(this, { disk, sshPort, webPort, sshConfig: writeClientFiles(disk) });
    this.url = `http://127.0.0.1:${webPort}`;
  }

  async boot() {
    const script = path.join(import.meta.dirname, 'boot.sh');
    // If the tests are killed, so is the server.
    const command = ['--pdeathsig', 'KILL', findProgram('unshare'), ...NAMESPACES, 'sh', script, this.disk];
    this.#unshare = spawn('setpriv', command, { env: ENV, stdio: ['ignore', 'pipe', 'pipe'] });
    this.#ended = once(this.#unshare, 'exit');
    let output = '';
    for (const stream of [this.#unshare.stdout, this.#unshare.stderr]) stream.on('data', (chunk) => (output += chunk));
    await eventually(() => output.includes('booted') || this.#unshare.exitCode !== null);
    assert.match(output, /booted/);
    this.#firstPid = Number(spawnSync('pgrep', ['-P', String(this.#unshare.pid)], { encoding: 'utf8' }).stdout);
    await eventually(() => this.run('test -s /run/sshd.pid').status === 0);
  }

  /** As a power cut. */
  async halt() {
    if (this.#firstPid) process.kill(this.#firstPid, 'SIGKILL');
    this.#firstPid = undefined;
    await this.#ended;
  }

  /** Runs a shell script on the server. */
  run(script, user = 'root') {
    assert.ok(this.#firstPid, 'The server is not running.');
    const enter = ['--target', String(this.#firstPid), '--mount', '--pid'];
    const become = ['setpriv', '--reuid', user, '--regid', user, '--clear-groups'];
    const env = { ...ENV, HOME: user === 'root' ? '/root' : `/home/${user}` };
    return spawnSync('nsenter', [...enter, ...become, 'sh', '-c', script], { env, encoding: 'utf8', timeout: 600_000 });
  }

  /** The same, for a script that must succeed. Returns what it prints. */
  sh(script, user) {
    const { status, stdout, stderr } = this.run(script, user);
    assert.equal(status, 0, `${script}\n${stdout}${stderr}`);
    return stdout.trimEnd();
  }

  /** A self-signed one, for loopback. */
  makeCertificate({ certificate, key }) {
    this.sh(`openssl req -config /dev/null -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=shop \
      -addext subjectAltName=IP:127.0.0.1,DNS:localhost -out '${certificate}' -keyout '${key}'`);
  }

  /** Where a path of the server is on this machine. */
  path(name) {
    return path.join(this.disk, name);
  }

  read(name) {
    return fs.readFileSync(this.path(name), 'utf8');
  }
}

/** `files` go on its disk; etc/rc.local runs at boot. It halts with the test. */
export async function startServer(t, files = {}) {
  const sshPort = await freePort();
  const server = new Server(makeDisk(sshPort, files), sshPort, await freePort());
  t.after(() => server.halt());
  await server.boot();
  return server;
}
