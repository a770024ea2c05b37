import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { makeFolder, withLinks } from '../support/folders.mjs';
import { root } from '../support/programs.mjs';

const BLOCK = /^( *)```(?:ts|typescript)\n(.*?)^\1```$/gms;
const DECLARES_APP = /\b(?:const|let|function) app\b|^import .*\bapp\b/m;
const GIVEN_APP = "declare const app: import('baked-pack/server').App;";
const compilerOptions = {
  strict: true,
  noEmit: true,
  target: 'es2023',
  lib: ['es2023', 'esnext.disposable'],
  module: 'nodenext',
  moduleDetection: 'force',
  types: ['node'],
};

/** Each example keeps its line numbers, so that an error names its place in the page. */
function examplesOf(page) {
  const text = fs.readFileSync(path.join(root, page), 'utf8');
  return [...text.matchAll(BLOCK)].map(({ 2: code, index }) => {
    const line = text.slice(0, index).split('\n').length;
    const usesGivenApp = /\bapp\./.test(code) && !DECLARES_APP.test(code);
    return [`${page}.${line}.mts`, '\n'.repeat(line) + code + (usesGivenApp ? GIVEN_APP : '')];
  });
}

/** Type-checks files in a project that has baked-pack's published types and only the named packages. */
function typeCheck(files, packages, options = {}) {
  const links = packages.map((name) => [`node_modules/${name}`, { link: path.join(root, 'node_modules', name) }]);
  const folder = makeFolder({
    ...files,
    ...Object.fromEntries(links),
    'tsconfig.json': { compilerOptions: { ...compilerOptions, ...options } },
  });
  for (const part of ['package.json', 'dist/types']) {
    fs.cpSync(path.join(root, part), path.join(folder, 'node_modules/baked-pack', part), { recursive: true });
  }
  const tsc = path.join(root, 'node_modules/typescript/bin/tsc');
  const { stdout, stderr, status } = spawnSync(process.execPath, [tsc], { cwd: folder, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

function installedForExamples(examples) {
  const imported = examples.flatMap(([, code]) => [...code.matchAll(/ from '((?:@[\w-]+\/)?[\w-]+)['/]/g)]);
  const names = new Set(imported.flatMap(([, name]) => [name, `@types/${name}`]));
  return [...names].filter((name) => name !== 'baked-pack' && fs.existsSync(path.join(root, 'node_modules', name)));
}

test("the docs' examples type-check", withLinks, () => {
  const pages = [
    'README.md',
    ...fs.readdirSync(path.join(root, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
  ];
  const examples = pages
    .filter((page) => page.endsWith('.md') && fs.existsSync(path.join(root, page)))
    .flatMap(examplesOf);
  assert.ok(examples.length > 20, `Only ${examples.length} examples were found.`);
  const packages = ['@types/node', ...installedForExamples(examples)];
  assert.deepEqual(typeCheck(Object.fromEntries(examples), packages, { skipLibCheck: true }), {
    status: 0,
    output: '',
  });
});

test("the published types need no library but Node's, and catch mistakes", withLinks, () => {
  const code = `
    import 'baked-pack';
    import 'baked-pack/runtime';
    import { createApp, sessions } from 'baked-pack/server';
    declare module 'baked-pack/server' {
      interface Session { visits?: number }
      interface State { user: string }
    }
    const app = createApp();
    app.use(async (c, next) => { await next(); c.state.user.toUpperCase(); });
    // @ts-expect-error
    app.get('/', (c) => { c.session.visits = 'many'; });
    // @ts-expect-error
    app.before('/a', (c) => { c.state.user = 7; });
    // @ts-expect-error
    app.get('/', (c) => c.settings);
    // @ts-expect-error
    sessions({});`;
  assert.deepEqual(typeCheck({ 'app.mts': code }, ['@types/node']), { status: 0, output: '' });
});
