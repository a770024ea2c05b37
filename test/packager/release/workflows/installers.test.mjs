import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { cli, run, testCache } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { root, slow } from '../../../support/programs.mjs';
import { onLinuxX64, realNode } from '../../executable/node/real-nodes.mjs';
import { commandsOf } from './project.mjs';

/** The package as npm would pack it, without compiling it again under the feet of other tests. */
function tarball() {
  const { scripts: _, ...json } = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));
  const folder = makeFolder({ 'package/package.json': json });
  for (const name of ['bin', 'dist', 'sea-config.template.json'])
    fs.cpSync(path.join(root, name), path.join(folder, 'package', name), { recursive: true });
  return execSync('tar cz package', { cwd: folder, maxBuffer: 2 ** 28 });
}

const TOOLS = [
  ['pnpm', 'pnpm@11.1.2', 'pnpm install --lockfile-only'],
  ['pnpm', 'pnpm@9.15.9', 'pnpm install --lockfile-only'],
  ['yarn', 'yarn@1.22.22', 'yarn install'],
  ['yarn', 'yarn@4.10.3', 'yarn install --no-immutable'],
];

for (const [tool, spec, lock] of TOOLS) {
  test(`a project of ${spec} goes through the generated jobs' commands`, { skip: slow.skip || onLinuxX64.skip }, () => {
    const cwd = makeFolder({
      'package.json': {
        name: 'shop',
        packageManager: spec,
        scripts: {
          build: `${tool} run write`,
          write: 'echo built > page.txt',
          start: 'node main.ts',
          test: `${tool} --version`,
        },
        dependencies: { ms: '2.1.3' },
        devDependencies: { 'baked-pack': 'file:./baked-pack.tgz' },
      },
      'baked-pack.tgz': tarball(),
      '.gitignore': '*.tgz',
      'main.ts': 'console.log(require("ms")(1000 as number), require("fs").readFileSync("page.txt", "utf8").trim());',
    });
    // Each machine has a place of its own for what is installed globally, and a Node that the newest pnpm runs on.
    const machine = () => {
      const [prefix, registry] = [makeFolder(), execSync('npm config get registry', { encoding: 'utf8' }).trim()];
      const PATH = [path.join(prefix, 'bin'), path.dirname(realNode('linux-x64')), process.env.PATH].join(':');
      const quiet = {
        npm_config_update_notifier: 'false',
        ...(spec.startsWith('yarn@4') ? { YARN_ENABLE_TELEMETRY: '0' } : { YARN_DISABLE_SELF_UPDATE_CHECK: 'true' }),
        YARN_CACHE_FOLDER: makeFolder(),
      };
      const registries = {
        pnpm_config_registry: registry,
        [spec.startsWith('yarn@4') ? 'YARN_NPM_REGISTRY_SERVER' : 'YARN_REGISTRY']: registry,
      };
      const env = {
        ...process.env,
        ...quiet,
        ...registries,
        CI: 'true',
        PATH,
        npm_config_prefix: prefix,
        XDG_CONFIG_HOME: prefix,
        BAKED_PACK_CACHE: testCache,
      };
      return (command) => execSync(command, { cwd, env, shell: 'bash', stdio: 'pipe', encoding: 'utf8' });
    };
    machine()(
      `npm install --global ${spec.replace('yarn@4', '@yarnpkg/cli-dist@4')} && ${lock} && rm -rf node_modules`,
    );
    const { jobs } = parse(cli(['generate', 'github', '--target', 'linux-x64', '--print'], { cwd }).stdout);
    const runner = machine();
    for (const command of [...commandsOf(jobs.test), ...commandsOf(jobs.build)]) runner(command);
    assert.equal(run(path.join(cwd, 'release/shop-linux-x64')).stdout, '1s built\n');
  });
}
