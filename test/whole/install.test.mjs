import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { run, testCache } from '../support/executables.mjs';
import { makeFolder } from '../support/folders.mjs';
import { findProgram, root, skipUnless, slow } from '../support/programs.mjs';

const env = { ...process.env, BAKED_PACK_CACHE: testCache };
const exec = (cwd, program, ...args) => execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
const inCheckout = {
  skip: skipUnless(findProgram('git') && fs.existsSync(path.join(root, '.git')), 'needs git, and a checkout'),
};

/** The source as it is now, with nothing installed or compiled. */
function freshRepository() {
  const folder = makeFolder();
  for (const name of exec(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0')) {
    if (name && fs.existsSync(path.join(root, name))) fs.cpSync(path.join(root, name), path.join(folder, name));
  }
  exec(folder, 'git', 'init', '-q');
  exec(folder, 'git', 'add', '-A');
  exec(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-qm', 'All');
  return folder;
}

function assertBuildsAnApp(spec) {
  const folder = makeFolder({
    'package.json': { private: true, 'baked-pack': { assets: 'public' } },
    'index.mjs': 'import { assets } from "baked-pack/runtime"; console.log(assets.get("a.txt").text());',
    'public/a.txt': 'installed',
  });
  exec(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', spec);
  assert.equal(exec(folder, process.execPath, 'index.mjs'), 'installed\n');
  exec(folder, path.join(folder, 'node_modules/.bin/baked-pack'), 'build', '.', '--out', 'packed');
  assert.equal(run(path.join(folder, 'packed')).stdout, 'installed\n');
  for (const { types } of Object.values(JSON.parse(fs.readFileSync(path.join(root, 'package.json'))).exports)) {
    assert.ok(!types || fs.existsSync(path.join(folder, 'node_modules/baked-pack', types)), types);
  }
}

test('installed from the tarball of npm pack, it builds an app', inCheckout, () => {
  const folder = freshRepository();
  fs.symlinkSync(path.join(root, 'node_modules'), path.join(folder, 'node_modules'));
  assertBuildsAnApp(path.join(folder, exec(folder, 'npm', 'pack', '--silent').trim()));
});

test('installed from a git URL, it builds an app', { skip: slow.skip || inCheckout.skip }, () => {
  assertBuildsAnApp(`git+file://${freshRepository()}`);
});
