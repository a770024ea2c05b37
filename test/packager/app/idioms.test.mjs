// The ways in which code names its own files. Where git ignores a file, only being named gets it baked.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAsUnderNode, privateFiles } from '../../support/as-under-node.mjs';

const SHOW = `const show = (file) => console.log(fs.readFileSync(file, 'utf8'));\n`;
const HEADS = {
  commonjs: `const fs = require('fs'), path = require('path'), cp = require('child_process');\n${SHOW}`,
  module: `import fs from 'fs'; import path from 'path'; import { fileURLToPath, pathToFileURL } from 'url';\n${SHOW}`,
};
const TEXT = { 'texts/a.txt': 'A' };
const MODULE = { 'lib/a.js': 'console.log("A");' };

/** Each case is the main module and the other files. All of those must be baked, and no bystander. */
function check(type, cases, options = {}) {
  for (const [name, [main, others = TEXT, manifest]] of Object.entries(cases)) {
    test(name, options, () => {
      const entries = Object.entries({ 'index.js': main, ...others });
      const files = Object.fromEntries(
        entries.map(([at, text]) => [at, at.endsWith('.js') ? HEADS[type] + text : text]),
      );
      const bystanders = { 'texts/unused.txt': '', 'notes/todo.txt': '', 'settings.json': {} };
      const { executable } = assertAsUnderNode({
        'package.json': { type, ...manifest },
        '.gitignore': '*.txt\n*.sh\n.gitignore\nsettings.json',
        ...files,
        ...bystanders,
      });
      assert.deepEqual(privateFiles(executable).sort(), ['package.json', ...Object.keys(files)].sort());
    });
  }
}

describe('a path is followed through', () => {
  check('commonjs', {
    concat: [`show(__dirname.concat('/texts/a.txt'));`],
    '+=': [`let file = __dirname; file += '/texts/a.txt'; show(file);`],
    'another ending': [`show(__filename.replace(/\\.js$/, '.txt'));`, { 'index.txt': 'A' }],
    'require.resolve': [`show(path.join(path.dirname(require.resolve('./package.json')), 'texts/a.txt'));`],
    'require.main.path': [`show(path.join(require.main.path, 'texts/a.txt'));`],
    'a file: URL': [`show(new URL('file:' + path.join(__dirname, 'texts/a.txt')));`],
  });
  check('module', {
    'the URL of a folder': [`const here = new URL('.', import.meta.url); show(new URL('texts/a.txt', here));`],
    'a __dirname that ends in a slash': [
      `const __dirname = fileURLToPath(new URL('.', import.meta.url)); show(__dirname + 'texts/a.txt');`,
    ],
    'import.meta.resolve': [`show(new URL('a.txt', import.meta.resolve('./texts/')));`],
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
