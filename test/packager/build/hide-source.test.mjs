import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { buildFiles } from '../../support/as-under-node.mjs';
import { cli, run } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';
import { slow } from '../../support/programs.mjs';
import { realNode } from '../executable/node/real-nodes.mjs';

const FLAGS = ['.', '--hide-source', '--compression', '0'];

test('hidden modules of every kind run, also after V8 would have dropped their bytecode', () => {
  const { executable, warnings } = buildFiles(
    {
      'package.json': { type: 'module' },
      'index.js': `// REMARK-7f3a
        import { Worker } from 'node:worker_threads'; import { Oven } from './oven.ts'; import { twice } from './old.cjs';
        const bake = async () => (await new Oven().bake()) + twice(2);
        console.log(await bake());
        for (let round = 0; round < 20; round++) { Array.from({ length: 1e5 }, () => ({})); gc(); }
        console.log(await bake(), (await import('./late.js')).late, String(bake).trim() === '');
        try { ({}).absent(); } catch (error) { console.log(error.name, /index\\.js:7/.test(error.stack)); }
        new Worker(new URL('./job.js', import.meta.url));`,
      'oven.ts':
        '/* REMARK-7f3a */ export class Oven { #heat: number = 200; static made = 0; async bake() { return this.#heat; } }',
      'old.cjs': 'exports.twice = (n) => n * 2; // REMARK-7f3a',
      'late.js':
        'import { waited } from "./waits.js"; import { twice } from "./old.cjs"; export const late = twice(waited);',
      'waits.js': 'export const waited = await Promise.resolve(4);',
      'job.js': 'import "./empty.cjs"; console.log("worker"); // REMARK-7f3a',
      'empty.cjs': '',
      'unused.js': '// REMARK-7f3a',
      'unused.d.ts': '// REMARK-7f3a',
      'index.js.map': '"REMARK-7f3a"',
      'public/page.js': '// for browsers',
    },
    [...FLAGS, '--node-option=--expose-gc'],
  );
  assert.equal(fs.readFileSync(executable).includes('REMARK-7f3a'), false);
  for (const env of [{}, { NODE_OPTIONS: '--max-old-space-size=64' }]) {
    const { stdout, stderr } = run(executable, [], { env });
    assert.equal(stdout, '204\n204 8 true\nTypeError true\nworker\n', stderr);
  }
  assert.match(warnings.map(({ message }) => message).join(), /public\/page\.js" seems to be for browsers/);
  const out = path.join(makeFolder(), 'out');
  cli(['extract', executable, out]);
  assert.match(
    fs.readFileSync(path.join(out, 'files/app/oven.ts'), 'utf8'),
    /^throw new Error\('The source of this file was hidden/,
  );
});

test("a target whose Node can't run here is refused", slow, () => {
  const other = realNode(process.platform === 'darwin' ? 'linux-x64' : 'macos-arm64');
  const { stderr } = cli(['build', ...FLAGS, '--node', other], { cwd: makeFolder({ 'index.js': '' }) });
  assert.match(stderr, /error: --hide-source needs the Node for \S+ to compile the app, and that can't run here\./);
});
