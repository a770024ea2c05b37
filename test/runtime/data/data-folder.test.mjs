import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { buildFiles, buildIn } from '../../support/as-under-node.mjs';
import { run } from '../../support/executables.mjs';
import { makeFolder, writeFiles } from '../../support/folders.mjs';
import { installPackages } from '../../support/packages.mjs';
import { onPosix, slow } from '../../support/programs.mjs';

const HEAD = `const fs = require('fs'), path = require('path'), at = (name) => path.join(__dirname, name);
  const read = (name) => fs.readFileSync(at(name), 'utf8');\n`;

/** Runs each executable with one data folder, and returns what they print. */
function inTurn(executables, data = path.join(makeFolder(), 'data'), env = {}) {
  return executables.map((executable) => {
    const { stdout, stderr, status } = run(executable, [], { env: { BAKED_PACK_DATA: data, ...env } });
    assert.equal(status, 0, stderr);
    return stdout.trim();
  });
}

test('what the app writes outlives restarts and upgrades, and all else is the new release', () => {
  const release = (version) =>
    buildFiles({
      'package.json': { name: 'shop' },
      'index.js': `${HEAD}fs.appendFileSync(at('store.txt'), '+'); fs.mkdirSync(at('uploads'), { recursive: true });
        fs.writeFileSync(at('uploads/' + fs.readdirSync(at('uploads')).length), ''); fs.writeFileSync(at('part.js'), 'planted');
        console.log(read('store.txt'), read('page.txt'), fs.readdirSync(at('uploads')).join(), require('./part'));`,
      'part.js': `module.exports = 'code ${version}';`,
      'store.txt': `seed${version}`,
      'page.txt': `page${version}`,
    }).executable;
  const [first, second] = [release(1), release(2)];
  assert.deepEqual(inTurn([first, first, second]), [
    'seed1+ page1 0 code 1',
    'seed1++ page1 0,1 code 1',
    'seed1+++ page2 0,1,2 code 2',
  ]);
});

test('the folder is made beside the executable when it is first needed, and a write fails by name where it cannot be', () => {
  const { executable } = buildFiles({
    'package.json': { name: 'shop' },
    'index.js': `${HEAD}if (process.argv[2]) fs.writeFileSync(at('note'), 'kept');`,
  });
  const beside = () => fs.readdirSync(path.dirname(executable)).filter((name) => name.endsWith('-data'));
  run(executable);
  assert.deepEqual(beside(), []);
  run(executable, ['write']);
  assert.equal(fs.readFileSync(path.join(executable, '..', beside()[0], 'note'), 'utf8'), 'kept');
  const { stderr } = run(executable, ['write'], { env: { BAKED_PACK_DATA: path.join(executable, 'below a file') } });
  assert.match(stderr, /EROFS[\s\S]*BAKED_PACK_DATA/);
});

test('workers, children and other programs see the same files', onPosix, () => {
  const { executable } = buildFiles({
    'package.json': {},
    'index.js': `${HEAD}const { execFileSync } = require('child_process');
      new (require('worker_threads').Worker)(at('add.js')).on('exit', () => {
        execFileSync(process.execPath, [at('add.js')]);
        execFileSync('/bin/sh', ['-c', 'printf s >> "$0"', at('list.txt')]);
        console.log(read('list.txt'));
      });`,
    'add.js': `${HEAD}fs.appendFileSync(at('list.txt'), '+');`,
    'list.txt': 'baked',
  });
  assert.deepEqual(inTurn([executable, executable]), ['baked++s', 'baked++s++s']);
});

test('a data folder of format 1 opens whole, and one of a later format is refused', () => {
  const { executable } = buildFiles({
    'package.json': {},
    'index.js': `${HEAD}console.log(read('a.txt'));`,
    'a.txt': 'baked',
  });
  const data = makeFolder({ '.baked-pack-data/version': '1', 'a.txt': 'written' });
  assert.deepEqual(inTurn([executable], data), ['written']);
  writeFiles(data, { '.baked-pack-data/version': '2' });
  const { status, stderr } = run(executable, [], { env: { BAKED_PACK_DATA: data } });
  assert.equal(status, 1);
  assert.match(stderr, /^error: .*\n {2}\S/);
  assert.equal(fs.readFileSync(path.join(data, 'a.txt'), 'utf8'), 'written');
});

test('--unpack loses no write', () => {
  const { executable } = buildFiles(
    {
      'package.json': {},
      'index.js': `${HEAD}fs.appendFileSync(at('data/a.txt'), '+'); console.log(read('data/a.txt'));`,
      'data/a.txt': 'a',
    },
    ['.', '--unpack', './data'],
  );
  assert.deepEqual(inTurn([executable, executable], undefined, { BAKED_PACK_CACHE: makeFolder() }), ['a+', 'a++']);
});

test('a database that an addon writes beside the code keeps its rows', slow, () => {
  const folder = makeFolder({
    'package.json': { dependencies: { 'classic-level': '3' } },
    'index.js': `${HEAD}const db = new (require('classic-level').ClassicLevel)(at('db'));
      db.keys().all().then(async (keys) => { await db.put('row' + keys.length, ''); console.log(keys.length, read('version.txt')); await db.close(); });`,
    'version.txt': 'one',
  });
  fs.cpSync(
    path.join(installPackages({ 'classic-level': '3.0.0' }), 'node_modules'),
    path.join(folder, 'node_modules'),
    { recursive: true },
  );
  const first = buildIn(folder).executable;
  const second = buildIn(writeFiles(folder, { 'version.txt': 'two' })).executable;
  assert.deepEqual(inTurn([first, first, second]), ['0 one', '1 one', '2 two']);
});

test('below a real root, a library still tells its own frames from those of its caller', () => {
  const { executable } = buildFiles(
    {
      'package.json': {},
      'index.js': 'console.log(require("path").basename(require("caller")()));',
      'data/a.txt': '',
      'node_modules/caller/index.js': `module.exports = () => {
          Error.prepareStackTrace = (_, sites) => sites.map((site) => site.getFileName());
          return new Error().stack.find((name) => name !== __filename).replace('caller/index', 'itself');
        };\n${'// enough to get a code cache\n'.repeat(2000)}`,
    },
    ['.', '--unpack', './data'],
  );
  assert.deepEqual(inTurn([executable]), ['index.js']);
});
