import assert from 'node:assert/strict';
import { test } from 'node:test';
import { buildFiles, privateFiles } from '../support/as-under-node.mjs';

const HEAD = `const fs = require('fs'), os = require('os'), path = require('path');\n`;
const empty = (...names) => Object.fromEntries(names.map((name) => [name, '']));

test('nothing is guessed while every path beside the code can be followed', () => {
  const { executable, warnings } = buildFiles({
    'index.js': `${HEAD}exports.own = () => fs.readFileSync(path.join(__dirname, 'a.txt'));
      exports.theirs = (folder) => fs.readFileSync(path.join(folder, 'b.txt'));`,
    ...empty('a.txt', 'b.txt'),
  });
  assert.deepEqual(privateFiles(executable), ['a.txt', 'index.js']);
  assert.deepEqual(warnings, []);
});

test('what is meant for the real disk, a URL or a comparison is not guessed', () => {
  const { executable } = buildFiles({
    'index.js': `${HEAD}exports.at = (name) => path.join(__dirname, name);
      exports.run = (host, name, cli) => [
        fs.readFileSync('working.txt'),
        fs.readFileSync(path.resolve('resolved.txt')),
        fs.readFileSync(path.join(os.homedir(), 'home.txt')),
        fs.readFileSync(path.join(process.env.HOME, 'home.txt')),
        fs.readFileSync(path.join(path.dirname(process.execPath), 'beside.txt')),
        host + '/pictures/' + name,
        name === 'compared.txt',
        cli.command('test'),
        console.log('shown.txt'),
        exports.at('wanted.txt'),
      ];`,
    ...empty('working.txt', 'resolved.txt', 'home.txt', 'beside.txt', 'pictures/a.png', 'compared.txt'),
    ...empty('test/a.js', 'shown.txt', 'wanted.txt'),
  });
  assert.deepEqual(privateFiles(executable), ['index.js', 'wanted.txt']);
});

test("a guess that may hold a secret or the app's data is left out, with the flag that bakes it", () => {
  const held = {
    'config.json': { database: { password: 'hunter2' } },
    'config.yml': 'api_key: 12345\n',
    'database.toml': 'url = "postgres://shop:hunter2@db/shop"',
    'local.js': `exports.sessionSecret = 'hunter2';`,
    'secrets.json': {},
    'shop.sqlite': '',
  };
  const taken = { 'plain.json': { port: 1 }, 'setup.js': 'exports.password = process.env.PASSWORD;' };
  const names = [...Object.keys({ ...held, ...taken }), 'uploads'];
  const files = {
    'index.js': `${HEAD}global.root = __dirname;
      exports.read = (folder) => [${names.map((name) => `use(path.join(folder, '${name}'))`)}];
      exports.prepare = (folder) => fs.mkdirSync(path.join(folder, 'uploads'));`,
    'uploads/customer.png': '',
    ...held,
    ...taken,
  };
  const { executable, warnings } = buildFiles(files);
  assert.deepEqual(privateFiles(executable), ['index.js', 'plain.json', 'setup.js']);
  assert.deepEqual(
    warnings.map(({ line, remedy }) => [line, /--include \.\/(\S+)\.$/.exec(remedy)[1]]).sort(),
    [...Object.keys(held), 'uploads'].map((name) => [3, name]),
  );
  assert.ok(privateFiles(buildFiles(files, ['.', '--include', 'config.json']).executable).includes('config.json'));
});

test('a dot folder that the settings name is not baked, and the warning says how to bake it', () => {
  const files = {
    'index.js': `process.chdir(__dirname);\nexports.settings = { output: './.built', ignore: ['.git'] };`,
    ...empty('.built/page.js', '.git/HEAD'),
  };
  const { executable, warnings } = buildFiles(files);
  assert.deepEqual(privateFiles(executable), ['index.js']);
  assert.deepEqual(
    warnings.map(({ line, remedy }) => [line, remedy.split('add ').at(-1)]),
    [[2, '--include ./.built.']],
  );
  assert.deepEqual(buildFiles(files, ['.', '--include', '.built']).warnings, []);
});
