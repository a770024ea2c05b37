import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertAsUnderNode, buildFiles, node } from '../../support/as-under-node.mjs';
import { run } from '../../support/executables.mjs';

const esm = { 'package.json': { type: 'module' } };
const canRequireEsm = run(node, ['-p', 'process.features.require_module']).stdout === 'true\n';

test('bindings are live, however they are assigned', () => {
  assertAsUnderNode({
    ...esm,
    'index.js': `
      import * as all from './again.js';
      import { count, renamed, pair, last, step, 'a name' as spaced } from './again.js';
      for (let turn = 0; turn < 2; turn++) { step(); console.log(count, renamed, pair, last, spaced, all.count, all.inner.count); }
      console.log(Object.keys(all), all[Symbol.toStringTag], Object.getPrototypeOf(all));`,
    'again.js': `export * from './state.js'; export * as inner from './state.js'; import { count } from './state.js'; export { count as 'a name' };`,
    'state.js': `
      export let count = 0, last
      let hidden = 10
      export var { pair = 1 } = {}
      export { hidden as renamed }
      const bump = () => count++
      ;[1].forEach(bump)
      function shadows(count) { count = 99; { let hidden; hidden = 99 } try { throw 0 } catch (pair) { pair = 99 } }
      export function step() {
        shadows()
        count++
        (function () { return++count })();
        [hidden, pair] = [hidden + 1, pair * 2]
        for (last of [count, count + 1]) ;
      }`,
  });
});

test('cycles see hoisted functions, and values as they are set', () => {
  assertAsUnderNode({
    ...esm,
    'index.js': `import './a.js';`,
    'a.js': `
      import { show } from './b.js';
      export default function () { return 'hoisted'; }
      export const first = 1, second = show();
      export class Late {}
      console.log(second, show(true));`,
    'b.js': `
      import hoisted, * as a from './a.js';
      import { first, Late } from './a.js';
      console.log(hoisted(), hoisted.name);
      export const show = (all) => (all ? [a.second, Late.name] : first);`,
  });
});

test('a cycle sees a default export as soon as its statement has run', () => {
  assertAsUnderNode({
    ...esm,
    'index.js': `import { show } from './show.js'\nexport default { ready: true }\nshow()`,
    'show.js': `import main from './index.js'; export const show = () => console.log(main);`,
  });
});

test('each kind of default export has its value and its name', () => {
  const forms = [
    'class {}',
    'class Named {}',
    '() => 1',
    'async function* () {}',
    '/* note */ (1, 2)',
    '{ a: 1 }',
    'function named() {}',
    '(function () {})',
  ];
  assertAsUnderNode({
    ...esm,
    'index.js': forms.map((_, at) => `import v${at} from './${at}.js'; console.log(v${at});`).join('\n'),
    ...Object.fromEntries(forms.map((form, at) => [`${at}.js`, `#!/usr/bin/env node\nexport default ${form} // end`])),
  });
});

test('top-level await holds up importers, but not siblings', () => {
  assertAsUnderNode({
    ...esm,
    'index.js': `
      import { value } from './slow.js';
      import './quick.js';
      for await (const item of [value]) console.log(item, this, typeof require, typeof __dirname);
      for (const turn of [1, 2]) await import('./fails.js').catch((error) => console.log(turn, error.message));
      console.log((await import('./quick.js?again')) === (await import('./quick.js')));`,
    'slow.js': `console.log('slow starts'); export const value = await new Promise((done) => setTimeout(done, 5, 'slow ends'));`,
    'quick.js': `console.log('quick');`,
    'fails.js': `console.log('fails once'); await null; throw new Error('burnt');`,
  });
});

const runsMainAtOnce = Number(run(node, ['-p', 'parseInt(process.versions.node)']).stdout) >= 25;

test('promises come before ticks in a main ES module', {
  skip: runsMainAtOnce && 'newer Nodes changed the order',
}, () => {
  assertAsUnderNode({
    ...esm,
    'index.js': `process.nextTick(() => console.log('tick')); Promise.resolve().then(() => console.log('promise'));`,
  });
});

test('a main module that never settles ends with 13, and one that throws with 1', () => {
  assertAsUnderNode({ ...esm, 'index.js': `console.log('waits'); await new Promise(() => {});` }, { status: 13 });
  assertAsUnderNode({ ...esm, 'index.js': `console.log('exits'); await new Promise(() => setTimeout(process.exit));` });
  assertAsUnderNode(
    {
      ...esm,
      'index.js': `process.on('unhandledRejection', () => {}); console.log('throws'); await null; throw new Error('x');`,
    },
    { status: 1 },
  );
});

test('import.meta, createRequire, JSON and hidden imports work', () => {
  assertAsUnderNode({
    'package.json': {
      type: 'module',
      name: 'self',
      exports: { './part': './lib/part.js' },
      imports: { '#part': { node: './lib/part.js' } },
    },
    'index.js': `
      import { createRequire } from 'node:module';
      import { readFileSync } from 'node:fs';
      import { fileURLToPath } from 'node:url';
      import data from './data.json' with { type: 'json' };
      import { part } from '#part';
      import * as same from 'self/part';
      const local = (url) => url.replace(new URL('.', import.meta.url), '');
      console.log(fileURLToPath(import.meta.url) === process.argv[1], import.meta.filename === import.meta.dirname + '/index.js');
      console.log(local(import.meta.resolve('./absent.js')), local(import.meta.resolve('#part')), import.meta.resolve('fs'));
      console.log(data, createRequire(import.meta.url)('./data.json') === data, part === same.part);
      console.log(readFileSync(new URL('./my note.txt', import.meta.url), 'utf8'));
      const hidden = new Function('name', 'return import(name)');
      console.log((await hidden(import.meta.resolve('#part'))) === same, (await eval('import("node:os")')).EOL);
      console.log((await import('data:text/javascript,export default 5')).default);
      await import('./lib').catch((error) => console.log(error.code));
      await import('./wrong.js').catch((error) => console.log(error.name, error.message));`,
    'wrong.js': `import { absent } from './lib/part.js';`,
    'lib/part.js': 'export const part = {};',
    'data.json': { loaves: 3 },
    'my note.txt': 'note',
  });
});

test('CommonJS and ES modules import each other', () => {
  assertAsUnderNode(
    {
      'index.mjs': `
      import whole, { named } from './script.cjs';
      import * as space from './script.cjs';
      import { named as passedOn, own } from './barrel.mjs';
      import * as barrel from './barrel.mjs';
      import dual from 'dual';
      import fs, { existsSync } from 'node:fs';
      import { syncBuiltinESMExports } from 'node:module';
      console.log(whole.default, named, Object.keys(space), passedOn, own, barrel.named, dual, whole.dual, await whole.later());
      fs.existsSync = () => 'replaced';
      syncBuiltinESMExports();
      console.log(existsSync('/'));`,
      'script.cjs': `exports.__esModule = true; exports.default = 'inner'; exports.named = 1; exports.dual = require('dual');
      exports.later = async () => (await import('./barrel.mjs')).own;`,
      'barrel.mjs': `export * from './script.cjs'; export const own = 2;`,
      'node_modules/dual/package.json': { exports: { browser: './no.js', import: './esm.mjs', require: './cjs.js' } },
      'node_modules/dual/esm.mjs': 'export default "imported";',
      'node_modules/dual/cjs.js': 'module.exports = "required";',
    },
    { main: 'index.mjs' },
  );
});

test('require loads an ES module that does not await', {
  skip: !canRequireEsm && 'this Node has no require(esm)',
}, () => {
  assertAsUnderNode({
    'index.js': `
      const { default: value, __esModule, state } = require('./plain.mjs');
      console.log(value, __esModule, require('./custom.mjs'), require('./untyped.js').detected);
      try { require('./awaits.mjs'); } catch (error) { console.log(error.code); }
      import('./plain.mjs').then((again) => console.log(again.state === state));`,
    'plain.mjs': 'export default 1; export const state = {};',
    'custom.mjs': 'const value = [1]; export { value as "module.exports" };',
    'untyped.js': 'export const detected = true;',
    'awaits.mjs': 'await 1;',
  });
});

test('an ES module that analysis never saw is compiled when it is loaded', () => {
  assertAsUnderNode(
    {
      'index.js': 'require("picker")(process.argv[2]).then((found) => console.log(found.value));',
      'node_modules/picker/index.js': 'module.exports = (name) => require("./" + name + ".js")();',
      'node_modules/picker/late.js': 'module.exports = () => import("./late.mjs");',
      'node_modules/picker/late.mjs': 'import { sep } from "path"; export const value = await sep;',
    },
    { args: ['late'] },
  );
});

test('the older "assert" form of import attributes is read', () => {
  const { executable } = buildFiles({
    'index.mjs': 'import a from "./a.json" assert { type: "json" }; console.log(a);',
    'a.json': '5',
  });
  assert.equal(run(executable).stdout, '5\n');
});

test('hooks that the app registers give meaning to what is not baked', () => {
  assertAsUnderNode(
    {
      ...esm,
      'index.js': `import { register } from 'node:module';
      process.noDeprecation = true;
      register('./hooks.js', import.meta.url);
      console.log((await import('virtual:answer')).default, (await import('ans' + process.argv[2])).default);`,
      'hooks.js': `import { url } from 'answers';
      export const resolve = (name, context, next) => (name.endsWith('answer') ? { url, shortCircuit: true } : next(name, context));`,
      'node_modules/answers/index.js': 'exports.url = "data:text/javascript,export default 42";',
    },
    { args: ['wer'] },
  );
});
