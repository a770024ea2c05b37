import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { findApp } from '#packager/options/find-app';
import { flagOf, OPTIONS } from '#packager/options/table';
import { cli, command, freePort, testCache } from '../../support/executables.mjs';
import { makeFolder, writeFiles } from '../../support/folders.mjs';
import { EXE, needs, root, STOPPED, withSlashes } from '../../support/programs.mjs';

const site = { 'public/a.txt': 'a', 'other/b.txt': 'b', 'app/index.js': '' };
const assetsOf = (file) =>
  JSON.parse(cli(['inspect', file, '--json']).stdout)
    .files.filter((item) => item.public)
    .map((item) => item.path);

test('the main file comes from bin, main or exports, or else is an index', () => {
  const files = Object.fromEntries(['b.js', 'm.js', 'e.js', 'lib/index.js', 'src/index.ts'].map((name) => [name, '']));
  const entryOf = (json) => {
    const folder = makeFolder({ ...files, 'package.json': json });
    return withSlashes(path.relative(folder, findApp(folder).entry));
  };
  assert.equal(entryOf({ bin: 'b.js', main: 'm.js' }), 'b.js');
  assert.equal(entryOf({ name: '@a/tool', bin: { other: 'm.js', tool: 'b.js' } }), 'b.js');
  assert.equal(entryOf({ main: 'm', exports: './e.js' }), 'm.js');
  assert.equal(entryOf({ main: './lib' }), 'lib/index.js');
  assert.equal(entryOf({ exports: { '.': { types: './x.d.ts', import: './e.js' } } }), 'e.js');
  assert.equal(entryOf({ main: 'index.js' }), 'src/index.ts');
  assert.throws(() => entryOf({ main: 'dist/main.js' }), /"main" in .* names "dist\/main\.js", which does not exist/);
  assert.equal(entryOf({ bin: { one: 'b.js', two: 'm.js' } }), 'b.js');
});

test('options stand in package.json, as people save it, and flags win', () => {
  const json = JSON.stringify({ name: '@shop/till', 'baked-pack': { assets: '../public', quiet: true } }, null, 2);
  const folder = makeFolder({ ...site, 'app/package.json': `\uFEFF${json.replaceAll('\n', '\r\n')}` });
  assert.equal(cli(['build', 'app'], { cwd: folder }).stdout, '');
  assert.deepEqual(assetsOf(path.join(folder, `dist/till${EXE}`)), ['/a.txt']);
  assert.match(
    cli(['build', 'app', '--assets', 'other', '--no-quiet'], { cwd: folder }).stdout,
    /^Runs .*\nBaked .*\nData +till-data .*\n\.\/dist\/till(\.exe)? {2}[\d.]+ MB, \S+\n {2}Node \S+ [\d.]+ MB, code .*B, assets .*B \(1 file\)\nBuilt in [\d.]+ s\n$/,
  );
  assert.deepEqual(assetsOf(path.join(folder, `dist/till${EXE}`)), ['/b.txt']);
});

test('package.json may name the app too, so that "build" alone is enough', () => {
  const folder = makeFolder({
    ...site,
    'package.json': { 'baked-pack': { app: 'app', assets: ['public:/x'], out: 'shop' } },
  });
  assert.equal(cli(['build'], { cwd: folder }).status, 0);
  assert.deepEqual(assetsOf(path.join(folder, `shop${EXE}`)), ['/x/a.txt']);
});

const saved = (options) => ({ 'package.json': { 'baked-pack': options } });
const MISTAKES = [
  ['build --assets ./pubic', 'The asset folder "./pubic" does not exist.', 'Did you mean "./public"?'],
  ['build ./ap', 'The app "./ap" does not exist.', 'Did you mean "./app"?'],
  ['biuld', 'There is no command "biuld".', 'Did you mean "build"?'],
  ['build --asset public', 'There is no flag --asset.', 'Did you mean --assets?'],
  ['build app --out --spa', '--out needs a value.', 'Write --out FILE.'],
  ['build app --spa=yes', '--spa takes no value.', 'Write --spa or --no-spa.'],
  [
    'build app --assets public other',
    '"other" is one argument too many.',
    'Each value needs its own flag. See "baked-pack build --help".',
  ],
  ['build app --compression 11', '"11" is no compression level.', 'Choose from 0 (none) to 9 (smallest).'],
  ['build app --max-size big', '"big" is no size.', 'Write it like 120MB or 1.5GiB.'],
  ['build app --mime ts=typescript', '"typescript" is no MIME type.', 'Write it like this: --mime ts=text/typescript.'],
  [
    'build app --out public',
    'The output "./public" is a folder.',
    'Give --out a file name, or end it with a slash to write into that folder.',
  ],
  [
    'build app --out app/index.js',
    'The output "./app/index.js" would replace a file that the build is made from.',
    'Choose another --out.',
  ],
  [
    'build app --out public/a.txt/x',
    '"./public/a.txt" can\'t be used: a file of that name exists (EEXIST in mkdir).',
    'Move what is in the way, or choose another path.',
  ],
  [
    'build',
    'There is nothing to build: no package.json is here.',
    'Run this in a project, or name an app, a folder of assets, or both: baked-pack build ./app --assets ./public',
  ],
  [
    'build public',
    'The app "./public" has no main file and no start script.',
    'Name the file itself, add a "start" script or "main" to its package.json, or call the file index.js or src/index.ts.',
  ],
  [
    'build app',
    'There is no option "max-size" under "baked-pack" in "./package.json".',
    'Did you mean "maxSize"?',
    saved({ 'max-size': 1 }),
  ],
  [
    'build app',
    'The option "spa" under "baked-pack" in "./package.json" is "yes".',
    'Make it true or false.',
    saved({ spa: 'yes' }),
  ],
  [
    'build app',
    '"./package.json" is saved as UTF-16, which Node does not read.',
    'Save it as UTF-8.',
    { 'package.json': Buffer.from('\uFEFF{}', 'utf16le') },
  ],
];

for (const [line, cause, remedy, files] of MISTAKES) {
  test(`"${line}" says: ${cause}`, () => {
    const { status, stdout, stderr } = cli(line.split(' '), { cwd: makeFolder({ ...site, ...files }) });
    assert.deepEqual([status, stdout, stderr], [1, '', `error: ${cause}\n  ${remedy}\n`]);
  });
}

test('broken JSON is reported with its line', () => {
  const { stderr } = cli(['build', 'app'], { cwd: makeFolder({ ...site, 'package.json': '{\n  "a": 1,\n}' }) });
  assert.match(stderr, /^error: "\.\/package\.json" is not valid JSON on line 3: [^\n]+\n[^\n]+\n$/);
});

test('the help and the reference name every option', () => {
  const [help, reference] = [cli(['build', '--help']).stdout, fs.readFileSync(path.join(root, 'docs/cli.md'), 'utf8')];
  for (const key of Object.keys(OPTIONS).filter((name) => name !== 'app')) {
    for (const text of [help, reference]) assert.match(text, new RegExp(`--(no-)?${flagOf(key)}\\b`));
  }
  assert.equal(cli(['--version']).stdout, `${JSON.parse(fs.readFileSync(path.join(root, 'package.json'))).version}\n`);
});

test('a terminal gets colour, unless NO_COLOR is set', needs('script'), () => {
  const onTerminal = (env) =>
    spawnSync('script', ['-qec', `'${process.execPath}' '${command}' build app`, '/dev/null'], {
      cwd: makeFolder(site),
      encoding: 'utf8',
      env: { PATH: process.env.PATH, TERM: 'xterm', BAKED_PACK_CACHE: testCache, ...env },
    }).stdout;
  assert.ok(onTerminal({}).includes('\x1b[32m./dist/app'));
  assert.ok(onTerminal({ NO_COLOR: '1' }).includes('./dist/app  '));
});

test('dev serves the assets live, with no install of baked-pack in the app', async (t) => {
  const folder = makeFolder({
    ...site,
    'app/index.js': 'import("baked-pack/server").then(({ createApp }) => createApp().run());',
  });
  const port = await freePort();
  const child = spawn(process.execPath, [command, 'dev', 'app', '--assets', 'public', '-p', String(port)], {
    cwd: folder,
  });
  t.after(() => child.kill());
  await once(child.stdout, 'data');
  writeFiles(folder, { 'public/new.txt': 'live' });
  assert.equal(await (await fetch(`http://127.0.0.1:${port}/new.txt`)).text(), 'live');
  child.kill();
  assert.deepEqual(await once(child, 'exit'), STOPPED);
});
