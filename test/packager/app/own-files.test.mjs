import assert from 'node:assert/strict';
import { generateKeyPairSync } from 'node:crypto';
import fs from 'node:fs';
import { test } from 'node:test';
import { assertAsUnderNode, buildFiles, buildIn, privateFiles } from '../../support/as-under-node.mjs';
import { cli, run } from '../../support/executables.mjs';
import { makeFolder, withLinks } from '../../support/folders.mjs';

const HEAD = `const fs = require('node:fs'), path = require('node:path');\n`;
const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const pem = privateKey.export({ type: 'pkcs8', format: 'pem' });
const summary = ({ warnings }) => warnings.map(({ file, line, message }) => `${file}:${line} ${message}`);

test('paths are followed through variables, helpers, loops, objects and other modules', () => {
  const wanted = ['joined', 'added', 'url', 'helper', 'loop-a', 'loop-b', 'object', 'imported', 'either', 'compiled'];
  const { executable, warnings, found } = assertAsUnderNode(
    {
      'index.js': `${HEAD}
      const { resolve: absolute } = require('path'), { ROOT } = require('./lib/paths'), path_1 = { default: 1 };
      const show = (file) => console.log(fs.readFileSync(file, 'utf8'));
      const at = (...names) => path.join(__dirname, ...names), base = absolute(__dirname, 'lib', '..');
      const places = { one: base + '/object.txt' };
      show(path.join(base, 'joined.txt'));
      show(__dirname + path.sep + 'added.txt');
      show(new URL('url.txt', require('url').pathToFileURL(__filename)));
      show(at('helper.txt'));
      for (const name of ['a', 'b']) show(\`\${base}/loop-\${name}.txt\`);
      show(places.one);
      show(path.join(ROOT, 'imported.txt'));
      show(process.env.OTHER || path.join(path.dirname(__filename), 'either.txt'));
      show((0, path.join)(__dirname, 'compiled.txt'));
      show(path.join(__dirname, 'pages', process.argv[2] + '.html'));`,
      'lib/paths.js': `exports.ROOT = require('path').join(__dirname, '..');`,
      ...Object.fromEntries([...wanted, 'unused'].map((name) => [`${name}.txt`, name])),
      'pages/home.html': 'home',
      'pages/notes.md': 'not matched',
    },
    { args: ['home'] },
  );
  const expected = [...wanted.map((name) => `${name}.txt`), 'index.js', 'lib/paths.js', 'pages/home.html'];
  assert.deepEqual(privateFiles(executable), expected.sort());
  assert.deepEqual(warnings, []);
  assert.ok(found.some(({ path, file, line }) => path === './joined.txt' && file === './index.js' && line === 4));
});

test('a parameter is not mistaken for the constant that it shadows', () => {
  const built = buildFiles({ 'index.js': `const name = 'os';\nexports.load = (name) => require(name);` });
  assert.deepEqual(summary(built), [
    "./index.js:2 This module name is computed, so the build can't tell what it needs.",
  ]);
  assert.match(built.warnings[0].remedy, /--include DIR.*--carry NAME/);
});

test('a warning in TypeScript names the line as it was written', () => {
  const built = buildFiles({
    'index.ts': `type A = 1;\n\ninterface B {\n}\nexport const load = (name: string) => import(name);`,
  });
  assert.deepEqual(
    built.warnings.map(({ line }) => line),
    [5],
  );
});

test('secrets, ignored dotfiles and files outside the project are never baked unasked', withLinks, () => {
  const folder = makeFolder({
    'outside.txt': 'OUTSIDE-7f3a',
    'app/package.json': {},
    'app/.gitignore': '.hidden\n.gitignore',
    'app/index.js': `${HEAD}${['.env', 'tls.pem', '.hidden/token', '../outside.txt', 'config', 'alias.txt', 'prod.env']
      .map((name) => `exports[${JSON.stringify(name)}] = () => fs.readFileSync(path.join(__dirname, '${name}'));`)
      .join('\n')}
      exports.account = () => require('./account.json');`,
    'app/.env': 'ENV-7f3a',
    'app/prod.env': 'ENV-7f3a',
    'app/tls.pem': pem,
    'app/account.json': { private_key: pem },
    'app/.hidden/token': 'TOKEN-7f3a',
    'app/alias.txt': { link: '.env' },
    'app/config/plain.yml': 'a: 1',
    'app/config/.env.local': 'ENV-7f3a',
    'app/config/key.der': privateKey.export({ type: 'pkcs8', format: 'der' }),
    'app/config/linked': { link: '../../outside.txt' },
  });
  const built = buildIn(folder, ['app', '--compression', '0']);
  assert.deepEqual(privateFiles(built.executable), ['config/plain.yml', 'index.js', 'package.json']);
  assert.equal(fs.readFileSync(built.executable).includes('-7f3a'), false);
  const told = summary(built).join('\n');
  for (const line of [
    /index\.js:2 "\.\/app\/\.env" is an environment file/,
    /:3 .*tls\.pem" is a private key/,
    /:4 .*is a dotfile/,
    /:5 .*outside the project/,
    /account\.json" is a private key/,
    /key\.der/,
    /linked/,
  ]) {
    assert.match(told, line);
  }
  assert.ok(privateFiles(buildIn(folder, ['app', '--include', 'app/.env']).executable).includes('.env'));
});

test("a command's write beside the code is warned of, and its folder is not baked", () => {
  const built = buildFiles({
    'package.json': { bin: 'index.js', files: ['index.js'] },
    'index.js': `${HEAD}exports.save = (name) => fs.writeFileSync(path.join(__dirname, 'uploads', name), '');`,
    'uploads/customer.txt': 'x',
  });
  assert.match(summary(built)[0], /index\.js:2 This writes to "\.\/uploads".*EROFS/);
  assert.deepEqual(privateFiles(built.executable), ['index.js', 'package.json']);
});

test('a folder that a command names from the working directory is warned of, and --at-cwd puts it there', () => {
  const folder = makeFolder({
    'package.json': { bin: 'index.js' },
    'index.js': `${HEAD}console.log(fs.existsSync('public/a.txt') && fs.readFileSync(path.resolve('public', 'a.txt'), 'utf8'));`,
    'public/a.txt': 'baked',
  });
  const plain = buildIn(folder, ['.', '--assets', 'public']);
  assert.deepEqual(
    plain.warnings.map(({ line, remedy }) => [line, remedy]),
    [[2, 'Add --at-cwd ./public to make it appear there too.']],
  );
  assert.equal(run(plain.executable).stdout, 'false\n');
  const shown = buildIn(folder, ['.', '--assets', 'public', '--at-cwd', 'public']);
  assert.deepEqual(shown.warnings, []);
  assert.equal(run(shown.executable).stdout, 'baked\n');
  assert.equal(run(shown.executable, [], { cwd: makeFolder({ 'public/a.txt': 'real' }) }).stdout, 'real\n');
});

test('so is a worker script that is named from the working directory', () => {
  const folder = makeFolder({
    'package.json': { bin: 'index.js' },
    'index.js': `new (require('worker_threads').Worker)('./job.js');`,
    'job.js': 'console.log(require("./part"));',
    'part.js': 'module.exports = 1;',
  });
  assert.match(buildIn(folder).warnings[0].remedy, /--at-cwd \.\/job\.js/);
  assert.equal(run(buildIn(folder, ['.', '--at-cwd', 'job.js']).executable).stdout, '1\n');
});

test('a module that every start needs must exist and parse', () => {
  const errorOf = (files) => cli(['build', '.'], { cwd: makeFolder(files) }).stderr;
  assert.match(
    errorOf({ 'index.js': '\nrequire("express");' }),
    /^error: \.\/index\.js:2: "express" was not found\.\n {2}Install the app's dependencies\..*--external express/,
  );
  assert.equal(
    errorOf({ 'index.js': 'require("./a");', 'a.js': '\n\nlet 1;' }),
    'error: ./a.js:3: Unexpected token.\n  Mend the code.\n',
  );
  assert.match(errorOf({ 'index.ts': '\nlet a: = 1;' }), /^error: \.\/index\.ts:2: Unexpected "="/);
  const lenient = buildFiles({
    'index.js': 'try { require("optional"); } catch {}\nexports.later = () => require("rare");',
  });
  assert.deepEqual(summary(lenient), ['./index.js:2 "rare" was not found.']);
});

test('paths are followed through fields, parameters, arrays and the main file', () => {
  assertAsUnderNode({
    'index.js': 'require("./lib/read");',
    'lib/read.js': `${HEAD}
      const show = (file) => console.log(fs.readFileSync(file, 'utf8'));
      class Shelf { #base; constructor(base) { this.#base = base; } get(name) { show(path.join(this.#base, 'texts', name)); } }
      new Shelf(path.dirname(__dirname)).get('a.txt');
      function from(folder = path.join(__dirname, '..')) { const file = path.join(folder, 'b.txt'); show(file); }
      from();
      show([__dirname, '..', 'c.txt'].join(path.sep));
      show(path.join(path.dirname(require.main.filename), 'd.txt'));
      show(path.resolve(process.argv[1], '../e.txt'));`,
    ...Object.fromEntries(['texts/a', 'b', 'c', 'd', 'e'].map((name) => [`${name}.txt`, name])),
  });
});

test("globs and names that come with the app's root are baked, and the rest of it is not", () => {
  const { executable } = buildFiles({
    'index.js': `${HEAD}const use = require('./use');
      use(path.join(__dirname, '**/*.graphql')); use({ relativeTo: __dirname, path: 'views' }); use(['steps/*.{js,sql}', { cwd: __dirname }]);
      exports.read = (name) => fs.readFileSync(path.join(__dirname, name + '.json'));
      fs.existsSync(path.join(__dirname, 'uploads'));`,
    'use.js': 'module.exports = () => {};',
    ...Object.fromEntries(
      ['schema/a.graphql', 'views/a.html', 'steps/1.sql', 'secrets.json', 'uploads/a.png'].map((name) => [name, '']),
    ),
  });
  assert.deepEqual(privateFiles(executable), ['index.js', 'schema/a.graphql', 'steps/1.sql', 'use.js', 'views/a.html']);
});

test('modules that appear in the working directory load, and real ones there still win', () => {
  const { executable } = buildFiles(
    {
      'index.js': `const at = (name) => require('path').resolve('routes-7f3a', name);
        import(require('url').pathToFileURL(at('b.mjs'))).then((b) => console.log(require(at('a')), b.default));`,
      'routes-7f3a/a.js': 'module.exports = "baked";',
      'routes-7f3a/b.mjs': 'export default "baked";',
    },
    ['.', '--at-cwd', '.'],
  );
  assert.equal(run(executable, [], { cwd: '/' }).stdout, 'baked baked\n');
  const cwd = makeFolder({
    'routes-7f3a/a.js': 'module.exports = require("./c");',
    'routes-7f3a/c.js': 'module.exports = "real";',
  });
  assert.equal(run(executable, [], { cwd }).stdout, 'real baked\n');
});
