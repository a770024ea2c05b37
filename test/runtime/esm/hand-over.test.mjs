import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertAsUnderNode, buildFiles, node } from '../../support/as-under-node.mjs';
import { cli, run } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';

const esm = { 'package.json': { type: 'module' } };
const has = (code) => ({ skip: run(node, ['-p', code]).stdout !== 'true\n' && 'needs a newer Node in TEST_NODE' });

test('modules that wait run in the order of the language, in a cycle too', () => {
  const { stdout } = assertAsUnderNode({
    ...esm,
    'index.js': 'import "./c.js"; import "./d.js"; import { late } from "./x.js"; console.log("main", late);',
    'a.js': 'await 0; console.log("a");',
    'b.js': 'import "./a.js"; console.log("b");',
    'c.js': 'import "./b.js"; console.log("c");',
    'd.js': 'import "./a.js"; console.log("d");',
    'x.js': 'import "./y.js"; export const late = await new Promise((done) => setTimeout(done, 5, "late"));',
    'y.js': 'import "./x.js"; await 0; console.log("y");',
  });
  assert.match(stdout, /b\nc\nd\n/);
});

test('a cycle of export * links, and a name that two of them give is left out', () => {
  assertAsUnderNode({
    ...esm,
    'index.js': 'import * as all from "./a.js"; import { one } from "./b.js"; console.log(Object.keys(all), one);',
    'a.js': 'export * from "./b.js"; export * from "./c.js"; export const one = 1;',
    'b.js': 'export * from "./a.js"; export * from "./d.js"; export const two = 2;',
    'c.js': 'export const twice = "c";',
    'd.js': 'export const twice = "d";',
  });
});

test('what Node refuses to link or to assign fails with the same error', () => {
  const wrong = {
    'missing.js': 'import { absent } from "./value.js";',
    'ambiguous.js': 'import { value } from "./both.js";',
    'assigns.js': 'import { value } from "./value.js"; value = 2;',
    'typed.js': 'import "./value.js" with { type: "json" };',
    'untyped.js': 'import "./data.json";',
    'named.js': 'import { a } from "./data.json" with { type: "json" };',
    'text.js': 'import "./notes.txt";',
  };
  const { executable, stdout } = assertAsUnderNode(
    {
      ...esm,
      ...wrong,
      'index.js': `for (const name of process.argv.slice(2)) await import('./' + name).then(() => console.log('ran'), (error) => console.log(error.name, error.code));`,
      'value.js': 'export let value = 1;',
      'other.js': 'export let value = 1;',
      'both.js': 'export * from "./value.js"; export * from "./other.js";',
      'data.json': { a: 1 },
      'notes.txt': '',
    },
    { args: Object.keys(wrong) },
  );
  assert.doesNotMatch(stdout, /ran/);
  // The first failure hands all later imports over, so each is tried alone too.
  assert.equal(
    Object.keys(wrong)
      .map((name) => run(executable, [name]).stdout)
      .join(''),
    stdout,
  );
});

test('a link that every start needs fails the build', () => {
  const errorOf = (main) =>
    cli(['build', '.'], { cwd: makeFolder({ ...esm, 'index.js': main, 'a.js': 'export const a = 1;', 'b.json': {} }) })
      .stderr;
  assert.match(
    errorOf('\nimport { b } from "./a.js";'),
    /^error: \.\/index\.js:2: "\.\/a\.js" has no export named "b"\./,
  );
  assert.match(
    errorOf('import "./b.json";'),
    /is JSON, and is not imported as that\.\n {2}Add: with \{ type: 'json' \}/,
  );
  assert.match(errorOf('import "./a.js" with { type: "json" };'), /and is not JSON/);
});

const HOOKED = {
  ...esm,
  'shared.js': 'console.log("shared runs"); export let count = 0; export const add = () => count++;',
  'app.js': `import { count, add } from './shared.js'; import { named } from 'old'; import motto from './motto.txt';
    add(); console.log('WORD', count, named, motto, import.meta.resolve('old').endsWith('/old/index.js'));`,
  'motto.txt': 'steady',
  'node_modules/old/index.js': 'exports.named = "WORD";',
};

test('hooks from module.register see baked modules, and those that ran before are not run again', () => {
  const { stdout } = assertAsUnderNode({
    ...HOOKED,
    'index.js': `import { register } from 'node:module'; import { add } from './shared.js';
      add(); register('./hooks.js', import.meta.url); await import('./app.js');`,
    'hooks.js': `import { readFileSync } from 'node:fs';
      export async function load(url, context, next) {
        if (url.endsWith('.txt')) return { format: 'module', shortCircuit: true, source: 'export default "' + readFileSync(new URL(url)) + '"' };
        const loaded = await next(url, context);
        return url.endsWith('app.js') ? { ...loaded, source: String(loaded.source).replace('WORD', 'hooked') } : loaded;
      }`,
  });
  assert.equal(stdout, 'shared runs\nhooked 2 WORD steady true\n');
});

test('hooks from module.registerHooks see imports and requires', has('"registerHooks" in require("module")'), () => {
  const { stdout } = assertAsUnderNode({
    ...HOOKED,
    'index.js': `import { createRequire, registerHooks } from 'node:module';
      registerHooks({ load(url, context, next) {
        if (url.endsWith('.txt')) return { format: 'module', shortCircuit: true, source: 'export default 1' };
        const loaded = next(url, context);
        return /(app\\.js|cjs)$/.test(url) ? { ...loaded, source: String(loaded.source).replace('WORD', 'hooked') } : loaded;
      } });
      await import('./app.js'); createRequire(import.meta.url)('./plain.cjs');`,
    'plain.cjs': 'console.log("WORD");',
  });
  assert.match(stdout, /hooked 1.*\nhooked\n$/);
});

test('TypeScript runs under hooks too', () => {
  const { executable } = buildFiles({
    ...esm,
    'index.ts': `import { register } from 'node:module'; register('data:text/javascript,'); await import('./app');`,
    'app.ts': `import { loaves } from './data.json'; import { assets } from 'baked-pack/runtime'; import { Kind } from './kind.js';
      console.log(loaves as number, Kind.Rye, assets.list());`,
    'kind.ts': 'export enum Kind { Rye = "rye" }',
    'data.json': { loaves: 3 },
  });
  const { stdout, stderr } = run(executable);
  assert.equal(stdout, '3 rye []\n', stderr);
});

test('WebAssembly, import source and findPackageJSON work', has('parseInt(process.versions.node) >= 26'), () => {
  // (module (func (export "one") (result i32) i32.const 1))
  const wasm = Buffer.from('0061736d010000000105016000017f03020100070701036f6e6500000a0601040041010b', 'hex');
  assertAsUnderNode({
    'package.json': { type: 'module', name: 'own' },
    'index.js': `import { one } from './one.wasm'; import source compiled from './one.wasm';
      import { findPackageJSON } from 'node:module'; import { readFileSync } from 'node:fs'; import 'old';
      console.log(one(), compiled instanceof WebAssembly.Module);
      for (const name of ['./index.js', 'old']) console.log(readFileSync(findPackageJSON(name, import.meta.url), 'utf8'));`,
    'one.wasm': wasm,
    'node_modules/old/package.json': { name: 'old' },
    'node_modules/old/index.js': '',
  });
});

test('vm and the REPL import baked files', () => {
  assertAsUnderNode({
    'package.json': {},
    'index.js': `const vm = require('vm'), { PassThrough } = require('stream');
      const url = JSON.stringify(require('url').pathToFileURL(__dirname + '/a.mjs'));
      if (process.argv[2]) {
        const input = new PassThrough();
        require('repl').start({ input, output: new PassThrough(), useGlobal: true });
        input.write('void import(' + url + ').then((a) => console.log(a.default))\\n');
      } else {
        const importModuleDynamically = vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER;
        vm.runInThisContext('import(' + url + ')', { importModuleDynamically }).then((a) => console.log(a.default));
        require('child_process').fork(__filename, ['repl']);
      }`,
    'a.mjs': 'export default "baked";',
  });
});

test('require uses a patched readFileSync, a changed module.paths, and maps that are turned on later', () => {
  const map = { version: 3, sources: ['first.ts'], names: [], mappings: 'AAIA' };
  const { stdout } = assertAsUnderNode(
    {
      // Node 26 goes by the type for a file with no ending.
      'package.json': { type: run(node, ['-v']).stdout.startsWith('v26') ? undefined : 'module' },
      'index.cjs': `const fs = require('fs'), { readFileSync } = fs;
      module.paths.unshift(__dirname + '/vendor'); console.log(require('dep'), require('./helper'));
      process.setSourceMapsEnabled(true); console.log(/first\\.ts:5/.test(require('./mapped.cjs').stack));
      fs.readFileSync = (file, ...rest) => readFileSync(file, ...rest).replace('plain', 'patched');
      console.log(require('./word.cjs'), require('./word.json'));`,
      helper: 'module.exports = "no ending";',
      'mapped.cjs': 'module.exports = new Error();\n//# sourceMappingURL=mapped.cjs.map',
      'mapped.cjs.map': map,
      'word.cjs': 'module.exports = "plain";',
      'word.json': '"plain"',
      'vendor/dep/package.json': {},
      'vendor/dep/index.js': 'module.exports = "vendored";',
      'node_modules/dep/index.js': 'module.exports = "installed";',
    },
    { main: 'index.cjs' },
  );
  assert.equal(stdout, 'vendored no ending\ntrue\npatched patched\n');
});

test("a plug-in on the real disk finds the app's packages, and shares their state", () => {
  const { executable } = buildFiles({
    'package.json': { dependencies: { kit: '1' } },
    'index.js': `require('kit').name = 'kit'; require(process.cwd() + '/one.js'); import(require('url').pathToFileURL('two.mjs'));`,
    'node_modules/kit/index.js': 'exports.name = "unset";',
  });
  const cwd = makeFolder({
    'one.js': 'console.log(require("kit").name);',
    'two.mjs': 'import { name } from "kit"; console.log(name);',
  });
  assert.equal(run(executable, [], { cwd }).stdout, 'kit\nkit\n');
});

test("a package's form that the build did not compile is imported and required all the same", () => {
  for (const load of ['import(name + "/esm/index.mjs").then(show)', 'show(require(name + "/esm/index.mjs"))']) {
    assertAsUnderNode(
      {
        'package.json': { dependencies: { dual: '1' } },
        'index.js': `const name = process.argv[2], show = (dual) => console.log(dual.form); ${load};`,
        'node_modules/dual/package.json': { main: 'main.js' },
        'node_modules/dual/main.js': 'exports.form = "script";',
        'node_modules/dual/esm/index.mjs': 'export { form } from "./form.mjs";',
        'node_modules/dual/esm/form.mjs': 'export const form = "module";',
      },
      { args: ['dual'] },
    );
  }
});
