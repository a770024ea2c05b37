import { exec, inTurns, listed, millisecondsOf, verdict } from './measuring.mjs';
import { assetSets, builders, HELLO, makeProject } from './projects.mjs';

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

export async function* measure() {
  for (const [name, code, assets, target] of CASES) {
    const project = makeProject(code, assets);
    const packed = Object.entries(builders).map(([who, build]) => [who, startOf(build(project))]);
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
}
