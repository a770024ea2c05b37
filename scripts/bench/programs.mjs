// Real programs and frameworks, packed with no flags, beside the same under node.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../test/support/executables.mjs';
import { makeFolder } from '../../test/support/folders.mjs';
import { installPackages } from '../../test/support/packages.mjs';
import { nestProject, nextProject, QUIET } from '../../test/support/projects.mjs';
import { exec, inTurns, listed, millisecondsOf, seconds, verdict } from './measuring.mjs';
import { packProject } from './projects.mjs';

const ROUNDS = 11;
/** Long enough for an app with addons to have kept its compiled code. */
const FIRST_RUN_MS = 4000;
const FILES = {
  'package.json': { name: 'sample', version: '1.0.0' },
  'a.ts': 'export const sum = (all: number[]): number => all.reduce((a, b) => a + b, 0);\n',
  'a.js': 'console.log(1);\n',
  'eslint.config.mjs': 'export default [{ rules: { semi: 2 } }];\n',
};
const PROGRAMS = [
  ['tsc', { typescript: '5.9.3' }, 'typescript/bin/tsc', ['a.ts', '--noEmit', '--target', 'es2022']],
  ['prettier', { prettier: '3.6.2' }, 'prettier/bin/prettier.cjs', ['a.ts']],
  ['eslint', { eslint: '9.39.1' }, 'eslint/bin/eslint.js', ['a.js']],
  [
    'webpack',
    { webpack: '5.102.1', 'webpack-cli': '6.0.1' },
    'webpack-cli/bin/cli.js',
    ['./a.js', '--mode', 'production'],
  ],
];
const SERVERS = [
  ['Nest', nestProject, ['dist/main.js']],
  ['Next', nextProject, ['node_modules/next/dist/bin/next', 'start']],
];

const env = { ...process.env, ...QUIET, BAKED_PACK_CACHE: makeFolder(), NODE_EXTRA_CA_CERTS: undefined };

export function install() {
  for (const [, packages] of PROGRAMS) installPackages(packages);
  for (const [, made] of SERVERS) made();
}

function row(name, { ours, node }, target) {
  return [
    name,
    seconds(ours),
    listed({ node }, seconds),
    `${(ours / node).toFixed(2)} of node's`,
    verdict(target, ours / node <= target),
  ];
}

async function timeToAnswer([program, ...args], cwd, linger = 0) {
  const PORT = await freePort();
  const start = performance.now();
  const child = spawn(program, args, { cwd, env: { ...env, PORT }, stdio: 'ignore' });
  while (!(await fetch(`http://127.0.0.1:${PORT}`).catch(() => false))) {
    if (child.exitCode !== null) throw new Error(`${program} did not start.`);
    await sleep(5);
  }
  const time = performance.now() - start;
  await sleep(linger);
  child.kill('SIGKILL');
  await once(child, 'exit');
  return time;
}

export async function* measure() {
  for (const [name, packages, bin, args] of PROGRAMS) {
    const file = path.join(installPackages(packages), 'node_modules', bin);
    const cwd = makeFolder(FILES);
    const timed =
      (program, ...first) =>
      () => {
        // Each run has an empty temp folder, where some programs would keep a code cache of their own.
        const options = { cwd, env: { ...env, TMPDIR: makeFolder() } };
        return millisecondsOf(() => exec(program, [...first, ...args], options));
      };
    const ours = timed(packProject(cwd, [file]).out);
    ours();
    yield row(`Run, ${name}`, await inTurns({ ours, node: timed(process.execPath, file) }, ROUNDS), 0.8);
  }
  for (const [name, made, args] of SERVERS) {
    const folder = made();
    const { out } = packProject(folder);
    await timeToAnswer([out], folder, FIRST_RUN_MS);
    const contenders = {
      ours: () => timeToAnswer([out], makeFolder()),
      node: () => timeToAnswer([process.execPath, ...args], folder),
    };
    yield row(`First answer, ${name}`, await inTurns(contenders, ROUNDS), 0.8);
  }
}
