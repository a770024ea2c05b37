// The ways in which apps name their own files. Each is built alone, so that none is helped by another.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAsUnderNode, buildFiles, privateFiles } from '../support/as-under-node.mjs';

const SHOW = `const show = (file) => console.log(fs.readFileSync(file, 'utf8'));\n`;
const HEADS = {
  commonjs: `const fs = require('fs'), path = require('path'), cp = require('child_process');\n${SHOW}`,
  module: `import fs from 'fs'; import path from 'path'; import { fileURLToPath, pathToFileURL } from 'url';\n${SHOW}`,
};
const TEXT = { 'data/a.txt': 'A' };
const MODULE = { 'lib/a.js': 'console.log("A");' };
const IN_LIB = `require('./lib/read');`;

/** Each case is the main module and the other files. All of those must be baked, and no bystander. */
function check(type, cases, options = {}) {
  for (const [name, [main, others = TEXT, manifest]] of Object.entries(cases)) {
    test(name, options, () => {
      const entries = Object.entries({ 'index.js': main, ...others });
      const files = Object.fromEntries(
        entries.map(([at, text]) => [at, at.endsWith('.js') ? HEADS[type] + text : text]),
      );
      const bystanders = { 'data/unused.txt': '', 'notes/todo.txt': '', 'settings.json': {} };
      const { executable } = assertAsUnderNode({ 'package.json': { type, ...manifest }, ...files, ...bystanders });
      assert.deepEqual(privateFiles(executable).sort(), ['package.json', ...Object.keys(files)].sort());
    });
  }
}

describe('a path is followed through', () => {
  check('commonjs', {
    concat: [`show(__dirname.concat('/data/a.txt'));`],
    '+=': [`let file = __dirname; file += '/data/a.txt'; show(file);`],
    'another ending': [`show(__filename.replace(/\\.js$/, '.txt'));`, { 'index.txt': 'A' }],
    'require.resolve': [`show(path.join(path.dirname(require.resolve('./package.json')), 'data/a.txt'));`],
    'require.main.path': [`show(path.join(require.main.path, 'data/a.txt'));`],
    'a file: URL': [`show(new URL('file:' + path.join(__dirname, 'data/a.txt')));`],
  });
  check('module', {
    'the URL of a folder': [`const here = new URL('.', import.meta.url); show(new URL('data/a.txt', here));`],
    'a __dirname that ends in a slash': [
      `const __dirname = fileURLToPath(new URL('.', import.meta.url)); show(__dirname + 'data/a.txt');`,
    ],
    'import.meta.resolve': [`show(new URL('a.txt', import.meta.resolve('./data/')));`],
    'a query that gets past the cache': [`await import('./lib/a.js?' + Date.now());`, MODULE],
    'the "imports" of package.json': [
      `await import('#lib/' + String.fromCharCode(97) + '.js');`,
      MODULE,
      { imports: { '#lib/*': './lib/*' } },
    ],
  });
});

describe('a script is found', () => {
  check('commonjs', {
    'without its ending': [`cp.fork(path.join(__dirname, 'lib/a'));`, MODULE],
    'in an option': [
      `cp.fork(__dirname + '/b.js', { execArgv: ['--require=' + __dirname + '/lib/a'] });`,
      { ...MODULE, 'b.js': '' },
    ],
    'in a command': [
      `console.log(String(cp.execSync('"' + process.execPath + '" "' + __dirname + '/my job.js" now')));`,
      { 'my job.js': 'console.log("A");' },
    ],
  });
  check(
    'commonjs',
    {
      'with the files that it names': [
        `console.log(String(cp.execSync('/bin/sh ' + path.join(__dirname, 'run.sh') + ' now')));`,
        { 'run.sh': `. "\${0%/*}/parts/lib.sh"`, 'parts/lib.sh': 'echo A' },
      ],
    },
    { skip: process.platform === 'win32' && 'needs a POSIX shell' },
  );
});

describe('a name is tried in a folder that went into', () => {
  const reading = (code) => ({ ...TEXT, 'lib/read.js': code });
  check('commonjs', {
    'a global': [`global.root = __dirname; ${IN_LIB}`, reading(`show(root + '/data/a.txt');`)],
    'the environment': [
      `process.env.ROOT = __dirname; ${IN_LIB}`,
      reading(`show(path.join(process.env.ROOT, 'data', 'a.txt'));`),
    ],
    "another module's function": [
      `require('./lib/read')({ root: __dirname });`,
      reading(`module.exports = (options) => show(path.resolve(options.root, 'data/a.txt'));`),
    ],
    'an exported helper': [
      `const { at } = require('./lib/read'); show(at('data/a.txt'));`,
      reading(`exports.at = (...names) => path.join(__dirname, '..', ...names);`),
    ],
    'a longer helper': [
      `function read(name) { const file = path.join(__dirname, name); show(file); } read('data/a.txt');`,
    ],
    'an object that is used later': [
      `const options = { root: __dirname }, send = (reply, { root }) => show(root + path.sep + reply.file);
      send({ file: 'data/a.txt' }, options);`,
    ],
    'a bound function': [`const at = path.join.bind(path, __dirname); show(at('data/a.txt'));`],
    'path.parse': [`const { dir } = path.parse(__filename); show(dir + '/data/a.txt');`],
    'process.chdir': [
      `process.chdir(__dirname); fs.readFileSync('data/a.txt'); require(path.resolve('lib/a'));`,
      { ...TEXT, ...MODULE },
    ],
    'a path with a name from JSON': [
      `show(path.join(__dirname, require('./names.json').text));`,
      { ...TEXT, 'names.json': { text: 'data/a.txt' } },
    ],
    'another name for require': [`['./lib/a'].map(require);`, MODULE],
    'a require from the root': [
      `global.load = (name) => require(__dirname + '/' + name); ${IN_LIB}`,
      { ...MODULE, 'lib/read.js': `load('lib/a');` },
    ],
  });
  check('module', {
    'a pattern': [`const { dirname } = import.meta; show(path.join(dirname, 'data/a.txt'));`],
    'a helper for __dirname': [
      `import { folderOf } from './lib/read.js'; show(path.join(folderOf(import.meta), 'data/a.txt'));`,
      reading('export const folderOf = (meta) => path.dirname(fileURLToPath(meta.url));'),
    ],
    'a re-export': [
      `import { ROOT } from './lib/all.js'; show(path.join(ROOT, 'data/a.txt'));`,
      {
        ...reading(`export const ROOT = path.resolve(import.meta.dirname, '..');`),
        'lib/all.js': `export * from './read.js';`,
      },
    ],
  });
});

test('a library that loads what lies beside its caller finds it', () => {
  assertAsUnderNode({
    'index.js': `console.log(require('./tasks'), require('./routes'));`,
    'routes/index.js': `module.exports = require('siblings')(module);`,
    'routes/a.js': '',
    'tasks/index.js': `const requireAll = require('siblings'); module.exports = requireAll();`,
    'tasks/b.js': '',
    'node_modules/siblings/index.js': `module.exports = (caller = module.parent) => require('fs').readdirSync(caller.path);`,
  });
});

test('so are the names that come with a place: in a chain of calls, as parts, in a glob or in a module of settings', () => {
  const wanted = [
    'data/a.txt',
    'models/a.js',
    'routes/a.js',
    'shop/user.entity.js',
    'tool/config.js',
    'tool/forms/a.hbs',
  ];
  const { executable } = buildFiles({
    'package.json': {},
    'index.js': `const use = require('use');
      use({ cwd: __dirname }).include('models').then('routes');
      use(__dirname + '/**/*.entity.js');
      use(__dirname + '/tool/config.js');
      require('./lib/parts');`,
    'lib/parts.js': `require('use')(__filename, '..', 'data', 'a.txt');`,
    ...Object.fromEntries([...wanted, 'shop/old.js', 'data/b.txt', 'tool/forms/b.hbs'].map((name) => [name, ''])),
    'tool/config.js': `exports.template = 'forms/a.hbs';`,
    'node_modules/use/index.js': '',
  });
  assert.deepEqual(
    privateFiles(executable).filter((file) => !/^(node_modules|package|index|lib)/.test(file)),
    wanted,
  );
});
