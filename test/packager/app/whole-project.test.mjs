import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertAsUnderNode, buildFiles, buildIn, privateFiles } from '../../support/as-under-node.mjs';
import { cli, run } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';

const empty = (...names) => Object.fromEntries(names.map((name) => [name, '']));

test('a file is found however its path is made', () => {
  const { stdout } = assertAsUnderNode({
    'package.json': {},
    'index.js': `global.root = __dirname; process.env.ROOT = __dirname; global.load = (name) => require(root + '/' + name); load('lib/read');`,
    'lib/read.js': `const fs = require('fs'), path = require('path'), show = (file) => console.log(fs.readFileSync(file, 'utf8'));
      show(root + '/texts/a.txt'); show(path.join(process.env.ROOT, require('../names.json').text));
      show(path.join.bind(path, root)('.hidden', 'c.txt')); ['./other'].map(require);
      process.chdir(root); show('texts/a.txt');`,
    'lib/other.js': 'console.log("other");',
    'names.json': { text: 'texts/b.txt' },
    'texts/a.txt': 'A',
    'texts/b.txt': 'B',
    '.hidden/c.txt': 'C',
  });
  assert.equal(stdout, 'A\nB\nC\nother\nA\n');
});

test('what git ignores and what is secret is left out and listed, but build output is baked', () => {
  const { executable, app } = buildFiles({
    'package.json': {},
    '.gitignore': '\uFEFFdist\r\nuploads/\r\n*.local\r\n!kept.local\r\n',
    'index.js': 'require("fs").readFileSync(__dirname + "/" + process.argv[2]);',
    'config/database.yml': 'password: hunter2\n',
    'locales/de.json': { password: 'Passwort' },
    ...empty(
      'dist/page.js',
      'dist/.cache/a',
      'uploads/photo.png',
      'a.local',
      'kept.local',
      '.env',
      '.npmrc',
      '.git/HEAD',
    ),
  });
  assert.deepEqual(privateFiles(executable), [
    '.gitignore',
    'dist/page.js',
    'index.js',
    'kept.local',
    'locales/de.json',
    'package.json',
  ]);
  const listed = app.leftOut.map(({ path }) => path).join();
  for (const name of ['.env', '.npmrc', 'a.local', 'config/database.yml', 'uploads'])
    assert.ok(listed.includes(name), name);
  assert.match(run(executable, ['a.local']).stderr, /ENOENT[^\n]*a\.local[\s\S]*--include \.\/a\.local/);
});

test('a command with "files" takes what npm would publish', () => {
  const { executable } = buildFiles({
    'package.json': { bin: 'cli.js', files: ['templates'] },
    ...empty('cli.js', 'templates/.gitkeep', 'test/a.js'),
  });
  assert.deepEqual(privateFiles(executable), ['cli.js', 'package.json', 'templates/.gitkeep']);
});

test('--exclude works from the working directory, and one that matches nothing is warned of', () => {
  const folder = makeFolder(empty('public/index.html', 'public/drafts/a.html'));
  const { executable, warnings } = buildIn(folder, [
    '--assets',
    'public',
    '--exclude',
    'public/drafts',
    '--exclude',
    'absent',
  ]);
  const { files } = JSON.parse(cli(['inspect', executable, '--json']).stdout);
  assert.deepEqual(
    files.map(({ path }) => path),
    ['/index.html'],
  );
  assert.deepEqual(
    warnings.map(({ message }) => /absent/.test(message)),
    [true],
  );
});

test('a local function named require gives no warning', () => {
  const { warnings } = buildFiles({
    'index.js': '(() => { function require(name) { return name; } require("a"); require(process.argv[2]); })();',
  });
  assert.deepEqual(warnings, []);
});
