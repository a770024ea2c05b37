import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { buildFiles } from '../../support/as-under-node.mjs';
import { run } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';

const command = (word, flags = []) =>
  buildFiles(
    {
      'package.json': { name: 'tool', bin: 'index.js' },
      'index.js': 'console.log(require("./plug-ins/" + process.argv[2])());',
      'plug-ins/big.js': `module.exports = () => '${word}';\n${'// padding\n'.repeat(20_000)}`,
    },
    ['.', '--name', 'tool', ...flags],
  ).executable;

test("a command keeps the code of what it loads by name, and never runs another version's or a damaged one", () => {
  const cache = makeFolder();
  const output = (executable) => run(executable, ['big'], { env: { BAKED_PACK_CACHE: cache } }).stdout;
  const kept = () => fs.readdirSync(cache, { recursive: true }).filter((name) => /code-/.test(name));
  assert.equal(output(command('one', ['--no-code-cache'])), 'one\n');
  assert.deepEqual(kept(), []);

  const first = command('one');
  assert.equal(output(first), 'one\n');
  const file = path.join(cache, kept()[0]);
  const { ino } = fs.statSync(file);
  assert.deepEqual([output(first), fs.statSync(file).ino], ['one\n', ino]);
  fs.writeFileSync(file, fs.readFileSync(file, 'latin1').replace('one', 'bad'), 'latin1');
  assert.equal(output(first), 'one\n');
  assert.equal(output(command('two')), 'two\n');
});
