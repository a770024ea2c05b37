import fs from 'node:fs';
import { realNode } from '../../test/packager/executable/node/real-nodes.mjs';
import { makeFolder } from '../../test/support/folders.mjs';
import { installPackages } from '../../test/support/packages.mjs';
import { exec, inTurns, listed, millisecondsOf, verdict } from './measuring.mjs';
import { assetSets, builders, HELLO, makeProject, packProject, withNodesVfs } from './projects.mjs';

const ROUNDS = 101;
const EXPRESS = `const app = require('express')();
app.get('/', (request, response) => response.send('hello'));
const server = app.listen(0, '127.0.0.1', () => server.close());`;

export const startOf =
  (program, ...args) =>
  () =>
    millisecondsOf(() => exec(program, args));
export const inMilliseconds = (value) => `${value.toFixed(1)} ms`;

const CASES = [
  ['hello', HELLO, undefined, 1.1],
  ["hello with monaco-editor's assets", HELLO, assetSets['monaco-editor'], 1.1],
  ['an Express app', EXPRESS, undefined, 0.6],
];

export const install = () => ({
  node: realNode('linux-x64', '26.10.0'),
  express: installPackages({ express: '5.3.0' }),
});

export async function* measure() {
  for (const [name, code, assets, target] of CASES) {
    const project = makeProject(code, assets);
    const packed = Object.entries(builders).map(([who, build]) => [who, startOf(build(project))]);
    if (code === EXPRESS) packed.push(['Bun --bytecode', startOf(builders.Bun(project, ['--bytecode']))]);
    exec('sync');
    const { ours, ...others } = await inTurns(
      { node: startOf(process.execPath, project.entry), ...Object.fromEntries(packed) },
      ROUNDS,
    );
    const share = ours / others.node;
    yield [
      `Start, ${name}`,
      inMilliseconds(ours),
      listed(others, inMilliseconds),
      `${share.toFixed(2)} of node's`,
      verdict(target, share <= target),
    ];
  }
  yield await besideNodesOwn();
}

async function besideNodesOwn() {
  const { node, express } = install();
  const folder = makeFolder({ 'index.js': EXPRESS });
  fs.cpSync(express, folder, { recursive: true });
  const { ours, ...others } = await inTurns(
    {
      ours: startOf(packProject(folder, ['index.js', '--node', node]).out),
      node: startOf(node, `${folder}/index.js`),
      useVfs: startOf(withNodesVfs(node, folder)),
    },
    ROUNDS,
  );
  return [
    'Start, an Express app on Node 26',
    inMilliseconds(ours),
    listed(others, inMilliseconds),
    `${(ours / others.useVfs).toFixed(2)} of useVfs's`,
    '',
  ];
}
