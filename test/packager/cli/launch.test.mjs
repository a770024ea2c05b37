import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { makeFolder } from '../../support/folders.mjs';
import { root } from '../../support/programs.mjs';

const SPY = `const vm = require('vm'), { Script } = vm;
  vm.Script = function (text, options) {
    const script = new Script(text, options);
    console.log(script.cachedDataRejected === false ? 'compiled' : 'parsed');
    return script;
  };`;

test("the command line starts from V8's code, unless that is absent, damaged or of other source", () => {
  const cwd = makeFolder({ 'cli.js': 'console.log("one")', 'spy.js': SPY });
  fs.copyFileSync(path.join(root, 'dist/launch.js'), path.join(cwd, 'launch.js'));
  const call = (name, ...flags) =>
    spawnSync(process.execPath, [...flags, '-e', `require('./launch.js').${name}()`], { cwd, encoding: 'utf8' }).stdout;
  const launch = () => call('launch', '-r', './spy.js');
  assert.equal(launch(), 'parsed\none\n');
  call('saveCode');
  assert.equal(launch(), 'compiled\none\n');

  fs.writeFileSync(path.join(cwd, 'cli.js'), 'console.log("two")');
  assert.equal(launch(), 'parsed\ntwo\n');

  call('saveCode');
  const code = fs.readFileSync(path.join(cwd, 'cli.code'));
  code[code.length - 20] ^= 1;
  fs.writeFileSync(path.join(cwd, 'cli.code'), code);
  assert.equal(launch(), 'parsed\ntwo\n');
});
