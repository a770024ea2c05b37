import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { buildFiles, buildIn } from '../../support/as-under-node.mjs';
import { cli, run } from '../../support/executables.mjs';
import { makeFolder, withLinks } from '../../support/folders.mjs';
import { installPackages } from '../../support/packages.mjs';
import { root, withSlashes } from '../../support/programs.mjs';

const project = (type) => ({
  'package.json': { type },
  'base.json': { compilerOptions: { experimentalDecorators: true, baseUrl: '.', paths: { '@lib/*': ['src/lib/*'] } } },
  'tsconfig.json': '\uFEFF{\r\n  // A comment\r\n  "extends": "./base.json",\r\n}',
  'src/index.ts': `
    import { Oven } from '@lib/oven';
    import { Heat } from './lib/heat.js';
    import type { Absent } from 'types-only';
    import { assets } from 'baked-pack/runtime';
    const name: string = 'rye';
    console.log(Oven.name, Heat.High, assets.has('/x'));
    import(\`./loaves/\${name}.js\`).then((loaf) => console.log(loaf.kind + loaf.default)).then(() => new Oven().burn());`,
  'src/loaves/rye.ts': 'export const kind: string = "r"; export default "ye";',
  'src/lib/heat.ts': 'export enum Heat { Low, High }',
  'src/lib/oven/index.ts': [
    'interface Unused {',
    '  size: number;',
    '}',
    'const sealed = (target: unknown) => target as any;',
    '@sealed',
    'export class Oven {',
    '',
    '  burn(): never {',
    '    throw new Error("smoke");',
    '  }',
    '}',
  ].join('\n'),
});

for (const type of ['commonjs', 'module']) {
  test(`TypeScript in a ${type} package runs, and its stack names the original line`, () => {
    const { stdout, stderr } = run(buildFiles(project(type)).executable);
    assert.equal(stdout, 'Oven 1 false\nrye\n', stderr);
    assert.match(
      withSlashes(stderr),
      /Oven\.burn \((file:\/\/)?(\/?\w:)?\/__baked__\/app\/src\/lib\/oven\/index\.ts:9:11\)/,
    );
  });

  test(`dev runs the same ${type} project unpacked`, () => {
    const { stdout, stderr, status } = cli(['dev', '.'], { cwd: makeFolder(project(type)) });
    assert.equal(stdout, 'Oven 1 false\nrye\n', stderr);
    assert.match(withSlashes(stderr), /oven\/index\.ts:9:11/);
    assert.equal(status, 1);
  });
}

test('TypeScript without a "type" may mix await, import.meta and __dirname', () => {
  const { executable } = buildFiles({
    'index.ts': `import { view } from './view'; const n: number = await 1; console.log(n, __dirname === import.meta.dirname, require('./a.json'), view);`,
    'view.tsx': `const h = (tag: string) => tag; export const view = <p />;`,
    'tsconfig.json': { compilerOptions: { jsx: 'preserve', jsxFactory: 'h' } },
    'a.json': '2',
  });
  assert.equal(run(executable).stdout, '1 true 2 p\n');
});

test('--enable-source-maps applies the maps of JavaScript that was compiled beforehand', () => {
  const map = { version: 3, sources: ['../src/main.ts'], names: [], mappings: 'AAyCA' };
  const files = { 'out/main.js': 'throw new Error("x");\n//# sourceMappingURL=main.js.map', 'out/main.js.map': map };
  const { executable } = buildFiles({ ...files, 'package.json': { main: 'out/main.js' } }, [
    '.',
    '--node-option=--enable-source-maps',
  ]);
  assert.match(withSlashes(run(executable).stderr), /\/__baked__\/app\/src\/main\.ts:42:1/);
});

test('a hook that compiles TypeScript does not get it a second time', () => {
  const { executable } = buildFiles({
    'index.js': `const plain = require.extensions['.js'];
      require.extensions['.ts'] = (module, file) => { module._compile = () => console.log('again'); plain(module, file); };
      require('./a.ts');`,
    'a.ts': 'console.log(1 as number);',
  });
  assert.equal(run(executable).stdout, '1\n');
});

test('a worker or a child may be named as tsc would have named it', () => {
  const { executable } = buildFiles({
    'index.ts': `import { execFileSync, fork } from 'node:child_process';
      import { Worker } from 'node:worker_threads';
      process.stdout.write(execFileSync(process.execPath, [__dirname + '/job.js', 'spawned']));
      fork(__dirname + '/job', ['forked']).on('exit', () => new Worker(__dirname + '/job.js', { argv: ['thread'] }));`,
    'job.ts': 'console.log(process.argv[2] as string);',
  });
  const { stdout, stderr } = run(executable);
  assert.equal(stdout, 'spawned\nforked\nthread\n', stderr);
});

const decorated = {
  'package.json': {},
  'tsconfig.json': {
    compilerOptions: {
      module: 'nodenext',
      target: 'es2022',
      types: [],
      noEmit: true,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    },
    exclude: ['apart.ts'],
  },
  'index.ts': `import './reflect'; import { Id, Shape, Size, Oven } from './types';
    const mark = (..._: unknown[]): void => {};
    class Loaf { @mark bake(id: Id, shape: Shape, size: Size, oven: Oven): void { throw new Error('burnt'); } }
    new Loaf().bake(...([] as any as [any, any, any, any]));`,
  'reflect.ts': `(Reflect as any).metadata = (key: string, types: any) => () => {
    if (key === 'design:paramtypes') console.log(types.map((type: any) => type.name).join());
  };`,
  'types.ts': `export type { Id } from './id'; export interface Shape {} export enum Size { Small } export class Oven {}`,
  'id.d.ts': 'export type Id = string;',
};

for (const [version, packages] of [
  [5, () => installPackages({ typescript: '5.9.3' })],
  [7, () => root],
]) {
  test(
    `decorators get their metadata from the project's TypeScript ${version}, and never a stale one`,
    withLinks,
    () => {
      const folder = makeFolder(decorated);
      fs.mkdirSync(path.join(folder, 'node_modules'));
      const typescript = 'node_modules/typescript';
      fs.symlinkSync(path.join(packages(), typescript), path.join(folder, typescript), 'junction');
      const { stdout, stderr } = run(buildIn(folder).executable);
      assert.equal(stdout, 'String,Object,Number,Oven\n', stderr);
      assert.match(stderr, /Loaf\.bake \(.*app.index\.ts:3:/);
      fs.writeFileSync(path.join(folder, 'id.d.ts'), 'export type Id = boolean;');
      assert.equal(run(buildIn(folder).executable).stdout, 'Boolean,Object,Number,Oven\n');
      assert.equal(cli(['dev', '.'], { cwd: folder }).stdout, 'Boolean,Object,Number,Oven\n');
      fs.copyFileSync(path.join(folder, 'index.ts'), path.join(folder, 'apart.ts'));
      assert.match(cli(['build', 'apart.ts'], { cwd: folder }).stderr, /apart\.ts" has decorators.*does not compile/);
    },
  );
}

test('decorators that need metadata fail the build where TypeScript is not installed', () => {
  const { status, stderr } = cli(['build', '.'], { cwd: makeFolder(decorated) });
  assert.match(stderr, /index\.ts" has decorators.*emitDecoratorMetadata, but TypeScript is not installed/);
  assert.equal(status, 1);
});

test('an unused import is kept in code for Node, and dropped in code for tsc; UTF-16 is read', () => {
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
  const { executable } = buildFiles({
    'package.json': { type: 'module' },
    'index.ts': `import { unused } from './kept.ts'; import './inexact.ts'; import './tsc/index.ts';`,
    'kept.ts': `console.log('kept'); export const unused = 1;`,
    'inexact.ts': `import { unused } from './dropped'; import { Type } from 'types-only';`,
    'dropped.ts': `console.log('not dropped'); export const unused = 1;`,
    'tsc/tsconfig.json': utf16('{ "extends": "./base.json" }'),
    'tsc/base.json': utf16('{ "compilerOptions": { "useDefineForClassFields": false } }').swap16(),
    'tsc/index.ts': utf16(`import { unused } from './loud.js'; console.log(new (class Pâté { a?: 1 })());`),
    'tsc/loud.js': `console.log('not dropped'); export const unused = 1;`,
  });
  assert.equal(run(executable).stdout, 'kept\nPâté {}\n');
});
