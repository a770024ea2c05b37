import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { test } from 'node:test';
import { pack, packFiles, run } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';
import { findProgram, onPosix, skipUnless } from '../../support/programs.mjs';
import { numbers } from '../fs-view/sample-files.mjs';

const app = makeFolder({
  'package.json': { name: 'spawner', bin: 'index.js' },
  'index.js': `
    const script = require('node:path').join(__dirname, 'bin/greet.sh');
    process.stdout.write(require('node:child_process').execFileSync(script, ['world']));`,
  'bin/greet.sh': '#!/bin/sh\necho "hello $1"\n',
});
fs.chmodSync(`${app}/bin/greet.sh`, 0o755);
const executable = pack(app, ['.']);
fs.rmSync(app, { recursive: true });

const unshare = findProgram('unshare');
const canMount = unshare && spawnSync(unshare, ['--mount', 'true']).status === 0;

test('a script beside the code is unpacked, run, and put back after a cleaner took it', onPosix, () => {
  const HOME = makeFolder();
  const greet = () => run(executable, [], { env: { HOME } });
  assert.equal(greet().stdout, 'hello world\n');
  const script = fs.readdirSync(HOME, { recursive: true }).find((name) => name.endsWith('greet.sh'));
  assert.match(script, /^\.cache\/baked-pack\/unpacked-\d+\/v1-[\da-f]+\/__baked__\//);
  fs.rmSync(`${HOME}/${script}`);
  assert.equal(greet().stdout, 'hello world\n');
});

test('with no writable place, the app fails with words that name BAKED_PACK_CACHE', () => {
  const { status, stderr } = run(executable, [], { env: { HOME: executable, TMPDIR: executable } });
  assert.equal(status, 1);
  assert.match(stderr, /no safe, writable place[\s\S]*Set BAKED_PACK_CACHE/);
});

test('a home that is mounted noexec is passed over', { skip: skipUnless(canMount, 'needs the right to mount') }, () => {
  const env = { HOME: makeFolder(), TMPDIR: makeFolder(), PATH: process.env.PATH };
  const script = 'mount -t tmpfs -o noexec,mode=700 none "$HOME" && exec "$0"';
  const { stdout, stderr } = run(unshare, ['--mount', 'sh', '-c', script, executable], { env });
  assert.equal(stdout, 'hello world\n', stderr);
  assert.deepEqual(fs.readdirSync(env.TMPDIR), [`baked-pack-${process.geteuid()}`]);
});

test('an app that only reads baked files writes nothing', () => {
  const reader = packFiles(
    { 'index.js': `console.log(require('fs').readFileSync(__dirname + '/data/a').length)`, 'data/a': numbers(10) },
    ['index.js', '--include', 'data'],
  );
  const HOME = makeFolder();
  assert.equal(run(reader, [], { cwd: HOME, env: { HOME, TMPDIR: HOME } }).stdout, '70\n');
  assert.deepEqual(fs.readdirSync(HOME), []);
});
