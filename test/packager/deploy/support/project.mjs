// An app's folder with a deploy.yml, and `baked-pack deploy` run in it.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { stringify } from 'yaml';
import { command, testCache } from '../../../support/executables.mjs';
import { makeFolder, writeFiles } from '../../../support/folders.mjs';
import { eventually } from './server.mjs';

export const FOLDER = '/srv/shop-production';

/** An app that knows nothing of baked-pack, and has no SIGTERM handler. `extra` is code to run first. */
export const plainApp = (version, extra = '') => `
const fs = require('node:fs');
if (process.argv[2] === 'note') {
  fs.appendFileSync('notes', JSON.stringify([${JSON.stringify(version)}, ...process.argv.slice(3)]) + '\\n');
  process.exit();
}
let health = 200;
const server = require('node:http').createServer((req, res) => {
  if (req.url === '/health') res.statusCode = health;
  if (req.url === '/state') return res.end(JSON.stringify({ env: process.env, args: process.argv.slice(2), pid: process.pid, cwd: process.cwd(), headers: req.headers }));
  req.resume().on('end', () => setTimeout(() => res.end(${JSON.stringify(version)}), Number(req.headers['x-delay'] ?? 0)));
});
${extra}
server.listen(process.env.PORT);
`;

class Project {
  constructor(server, folder) {
    Object.assign(this, { server, folder });
  }

  write(files) {
    writeFiles(this.folder, files);
  }

  /** Writes deploy.yml, with `production` laid over that environment's settings. */
  configure({ production, ...settings } = {}) {
    const { sshPort, url } = this.server;
    const usual = { host: '127.0.0.1', port: sshPort, user: 'deploy', url, nginx: { address: '127.0.0.1' } };
    const environments = { production: { ...usual, ...production } };
    // The long start is for busy machines.
    const timeouts = { start: 120, ...settings.timeouts };
    this.write({ 'deploy.yml': stringify({ name: 'shop', ...settings, timeouts, environments }) });
  }

  /** Returns { child, output(), printed(pattern), ended }, where `ended` resolves to { status, output }. */
  start(args = [], env = {}) {
    const fullArgs = [command, 'deploy', ...args, '--ssh-config', this.server.sshConfig];
    const fullEnv = { PATH: process.env.PATH, BAKED_PACK_CACHE: testCache, ...env };
    const child = spawn(process.execPath, fullArgs, { cwd: this.folder, env: fullEnv });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    const ended = once(child, 'close').then(([status]) => ({ status, output }));
    const printed = async (pattern) => {
      await eventually(() => pattern.test(output) || child.exitCode !== null);
      assert.match(output, pattern);
    };
    return { child, printed, ended };
  }

  async succeeds(args, env) {
    const { status, output } = await this.start(args, env).ended;
    assert.equal(status, 0, output);
    return output;
  }

  async fails(args, pattern, env) {
    const { status, output } = await this.start(args, env).ended;
    assert.equal(status, 1, output);
    assert.match(output, pattern);
    assert.doesNotMatch(output, /^\s+at /m);
    return output;
  }

  /** Deploys this source, and returns the release's name. */
  async deploy(source, env) {
    this.write({ 'index.js': source });
    return /Release (\S+) is live/.exec(await this.succeeds([], env))[1];
  }
}

export function makeProject(server, settings, files = {}) {
  const project = new Project(server, makeFolder({ 'package.json': { name: 'shop' }, ...files }));
  project.configure(settings);
  return project;
}

export const releasesOn = (server, folder = FOLDER) => fs.readdirSync(server.path(`${folder}/releases`)).sort();

/** The releases that have a process. */
export function runningOn(server) {
  const found = server.sh('ps -e -o args=').matchAll(/^\/.*\/releases\/([\d-]+)\/app\b/gm);
  return [...new Set([...found].map(([, release]) => release))].sort();
}
