import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { assertAsUnderNode, buildFiles } from '../../support/as-under-node.mjs';
import { run } from '../../support/executables.mjs';
import { makeFolder, writeFiles } from '../../support/folders.mjs';
import { withSlashes } from '../../support/programs.mjs';

test('a module knows its place, its parent and the cache', () => {
  assertAsUnderNode(
    {
      'index.js': `#!/usr/bin/env node
        const path = require('path');
        const inner = require('./lib/inner');
        console.log(require.main === module, module.id, process.argv[1] === __filename, process.argv.slice(2));
        console.log(path.relative(__dirname, inner.folder), inner.isMain, inner.parent === module, this === exports);
        console.log(module.children.length, require.resolve('./lib/inner') in require.cache);
        delete require.cache[require.resolve('./lib/inner')];
        console.log(require('./lib/inner') === inner, require('./data').name, require('./lib/').name);
        console.log(class Oven {}.name, String(function knead(dough) { /* gently */ }));
        process.stdin.on('data', (line) => console.log(String(line))).on('end', () => { process.exitCode = 7; });`,
      'lib/inner.js':
        '\uFEFFmodule.exports = { folder: __dirname, isMain: require.main === module, parent: module.parent };\r\nreturn;',
      'lib/index.js': 'exports.name = "caf\u00e9";',
      'data.json': '\uFEFF{ "name": "rye" }',
    },
    { args: ['--flag', 'two words'], input: 'typed', status: 7 },
  );
});

test('what is missing fails with the code and the words of Node', () => {
  assertAsUnderNode({
    'index.js': `
      for (const load of [() => require('absent'), () => require('./absent'), () => require('closed/inner'), () => require('#none')]) {
        try { load(); } catch (error) { console.log(error.code, error.message.split(/\\n| in /)[0]); }
      }
      import('absent').catch((error) => console.log(error.code));`,
    'package.json': { imports: {} },
    'node_modules/closed/package.json': { exports: './main.js' },
    'node_modules/closed/inner.js': '',
  });
});

test('computed names, a UMD wrapper and a plug-in folder load, each module once', () => {
  assertAsUnderNode(
    {
      'index.js': `
      const fs = require('fs'), path = require('path');
      const counter = require('counter');
      for (const name of fs.readdirSync(path.join(__dirname, 'plug-ins'))) require(path.join(__dirname, 'plug-ins', name));
      require('./languages/' + process.argv[2]);
      require('host').use('guest');
      console.log(require('wrapped'), counter.count);`,
      'package.json': { dependencies: { guest: '1', host: '1' } },
      'plug-ins/one.js': 'require("counter").count++; require("only-for-plug-in");',
      'languages/de.js': 'require("counter").count++;',
      'node_modules/only-for-plug-in/index.js': 'console.log("plug-in dependency");',
      'node_modules/counter/index.js': 'console.log("counter loads"); exports.count = 0;',
      'node_modules/host/index.js': 'exports.use = (name) => require(name);',
      'node_modules/guest/package.json': { dependencies: { counter: '1' } },
      'node_modules/guest/index.js': 'require("counter").count++;',
      'node_modules/wrapped/index.js':
        '(function (make) { module.exports = make(require); })(function (load) { return load("./part"); });',
      'node_modules/wrapped/part.js': 'module.exports = "part";',
    },
    { args: ['de'] },
  );
});

test('hooks on require see and change baked modules', () => {
  assertAsUnderNode({
    'index.js': `
      const Module = require('module'), fs = require('fs');
      const { require: load } = Module.prototype, loadScript = require.extensions['.js'];
      Module.prototype.require = function (id) { console.log('asked for', id); return load.call(this, id); };
      require.extensions['.js'] = (module, file) => {
        const compile = module._compile;
        module._compile = (code) => compile.call(module, code.replace('raw', 'hooked'), file);
        loadScript(module, file);
      };
      require.extensions['.txt'] = (module, file) => { module.exports = fs.readFileSync(file, 'utf8'); };
      console.log(require('./dough'), require('./note.txt'));`,
    'dough.js': 'require("os"); module.exports = "raw";',
    'note.txt': 'not { code',
  });
});

test('code on the real disk loads, and can use baked code by its path', () => {
  const outside = makeFolder({
    'config.cjs': 'module.exports = (file) => require(file).value + require("fs").readFileSync(file, "utf8").length;',
    'config.mjs': `import { statSync } from 'node:fs'; import { pathToFileURL } from 'node:url';
      export default async (file) => (await import(pathToFileURL(file))).state.count + statSync(file).size;`,
  });
  assertAsUnderNode(
    {
      'index.js': `
        console.log(require(process.argv[2] + '/config.cjs')(require.resolve('./value.js')));
        import('./state.mjs').then(async ({ state }) => {
          state.count = 100;
          console.log(await (await import(require('url').pathToFileURL(process.argv[2] + '/config.mjs'))).default(require.resolve('./state.mjs')));
        });`,
      'value.js': 'exports.value = 1;',
      'state.mjs': 'export const state = { count: 0 };',
    },
    { args: [outside] },
  );
});

test('an external package is found beside the executable, and nowhere else', () => {
  const { executable } = buildFiles(
    {
      'index.js':
        'try { console.log(require("driver")); import("driver").then((m) => console.log(m.default)); } catch (error) { console.log(error.code); }',
      'node_modules/driver/index.js': 'module.exports = "baked";',
    },
    ['.', '--external', 'driver'],
  );
  const driver = { 'node_modules/driver/index.js': 'module.exports = "on disk";' };
  assert.equal(run(executable, [], { cwd: makeFolder(driver) }).stdout, 'MODULE_NOT_FOUND\n');
  writeFiles(path.dirname(executable), driver);
  assert.equal(run(executable).stdout, 'on disk\non disk\n');
});

test('a stack trace names the file, the line and the column', () => {
  const { executable } = buildFiles({
    'index.js': 'try { require("./a.cjs"); } catch (error) { console.log(error.stack); }\nimport("./b.mjs");',
    'a.cjs': `${'// padding, so that the module gets a code cache\n'.repeat(999)}  null.x;`,
    'b.mjs':
      'import os from "os";\nimport {\n  sep,\n} from "path";\nexport function fail() { throw new Error(os.EOL + sep); }\nfail();',
  });
  const { stdout, stderr, status } = run(executable);
  assert.match(withSlashes(stdout), /\((\w:)?\/__baked__\/app\/a\.cjs:1000:8\)/);
  assert.match(stderr, /at fail \(file:\/\/\/(\w:\/)?__baked__\/app\/b\.mjs:5:32\)/);
  assert.equal(status, 1);
});

test('names that the app teaches require, by a hook or by NODE_PATH, are found', () => {
  assertAsUnderNode({
    'package.json': { aliases: { '@lib': 'src/lib' } },
    'index.js': `
      const Module = require('module'), { _resolveFilename: resolve } = Module, { aliases } = require('./package.json');
      Module._resolveFilename = (name, ...rest) => resolve.call(Module, name.replace('@lib', [__dirname, aliases['@lib']].join('/')), ...rest);
      process.env.NODE_PATH = __dirname;
      Module._initPaths();
      console.log(require('@lib/a'), require('src/b'));`,
    'src/lib/a.js': 'module.exports = 1;',
    'src/b.js': 'module.exports = 2;',
  });
});

test('a changed wrapper is put around baked modules', () => {
  assertAsUnderNode({
    'index.js': `const Module = require('module'), [, end] = Module.wrapper;
      Module.wrapper[1] = '\\n;exports.peek = () => hidden;' + end;
      const { peek } = require('./closed');
      Module.wrapper[1] = end;
      console.log(peek(), require('./plain'));`,
    'closed.js': 'const hidden = __filename.slice(-9); // no line end',
    'plain.js': 'exports.a = 1;',
  });
});

test('a hook may compile another language, and what that imports is baked', () => {
  const { warnings } = assertAsUnderNode({
    'index.js': `const { readFileSync } = require('fs'), plain = require.extensions['.js'];
      const compile = (module, file) => module._compile(readFileSync(file, 'utf8').replace(/say (.*)/g, 'console.log($1)'), file);
      require.extensions['.say'] = compile;
      require.extensions['.js'] = (module, file) => (file.endsWith('dialect.js') ? compile : plain)(module, file);
      require('./src/first');`,
    'src/first.say': `say 1\nrequire('./second')`,
    'src/second/index.say': `say 2\nrequire('../dialect.js')`,
    'src/dialect.js': `say require('three')`,
    'node_modules/three/index.js': 'module.exports = 3;',
  });
  assert.deepEqual(
    warnings.filter(({ file }) => file === './src/dialect.js').map(({ remedy }) => remedy),
    ['Mend the code, unless a require hook compiles it.'],
  );
});
