import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { isNamedFor } from '#packager/app/packages/platform-packages';
import { assertAsUnderNode, buildFiles, buildIn, privateFiles } from '../../support/as-under-node.mjs';
import { cli, run } from '../../support/executables.mjs';
import { makeFolder, withLinks } from '../../support/folders.mjs';

const onLinux = { skip: process.platform !== 'linux' && 'uses ELF binaries' };

/** Only the header of a shared library. */
function elf(machine, rest = '') {
  const header = Buffer.alloc(64);
  header.write('\x7fELF\x02\x01', 'latin1');
  header.writeUInt16LE(3, 16);
  header.writeUInt16LE(machine, 18);
  return Buffer.concat([header, Buffer.from(rest)]);
}
const [here, other] = process.arch === 'x64' ? [62, 183] : [183, 62];

test('a plain package is bundled by module, and one that reads files is carried with what it needs', () => {
  const { executable, packages } = assertAsUnderNode({
    'index.js': 'console.log(require("plain"), require("reader"));',
    'node_modules/plain/package.json': { name: 'plain', version: '1.0.0' },
    'node_modules/plain/index.js': 'module.exports = typeof require === "function" && require.main !== module;',
    'node_modules/plain/unused.js': '',
    'node_modules/reader/package.json': {
      name: 'reader',
      version: '2.0.0',
      dependencies: { helper: '1', absent: '1' },
      devDependencies: { tool: '1' },
    },
    'node_modules/reader/index.js': '\nmodule.exports = require("fs").readdirSync(__dirname).includes("words.txt");',
    'node_modules/reader/words.txt': '',
    'node_modules/reader/.env': 'SECRET=1',
    'node_modules/reader/build/config.gypi': '/home/builder',
    'node_modules/reader/build/Release/obj.target/a.o': '/home/builder',
    'node_modules/helper/package.json': { name: 'helper', version: '3.0.0' },
    'node_modules/tool/index.js': '',
  });
  assert.deepEqual(packages, [
    { name: 'helper', version: '3.0.0', how: 'carried', reason: 'is needed by reader' },
    { name: 'plain', version: '1.0.0', how: 'bundled' },
    { name: 'reader', version: '2.0.0', how: 'carried', reason: 'reads files beside its code (index.js:2)' },
  ]);
  assert.deepEqual(
    privateFiles(executable).filter((file) => /unused|env|build|tool/.test(file)),
    ['node_modules/reader/.env'],
  );
});

test('the summary says what is carried, and why', () => {
  const folder = makeFolder({
    'index.js': 'require("picker");',
    'node_modules/picker/index.js': 'exports.pick = (name) => require(name);',
  });
  assert.match(
    cli(['build', '.'], { cwd: folder }).stdout,
    /^Carried whole\n {2}picker loads modules by a computed name \(index\.js:1\)\n/m,
  );
});

test('--carry bakes a package that nothing imports, and names a misspelt one', () => {
  const folder = makeFolder({
    'package.json': { dependencies: { driver: '1' } },
    'index.js': 'console.log(globalThis.process.mainModule.require(process.argv[2]));',
    'node_modules/driver/index.js': 'module.exports = "driver";',
  });
  assert.equal(run(buildIn(folder, ['.', '--carry', 'driver']).executable, ['driver']).stdout, 'driver\n');
  assert.equal(
    cli(['build', '.', '--carry', 'drivr'], { cwd: folder }).stderr,
    'error: The package "drivr" is not installed.\n  Did you mean "driver"?\n',
  );
});

test("other platforms' addons and packages are left out", onLinux, () => {
  const { executable, unpacked } = buildFiles({
    'index.js': 'require("native");',
    'node_modules/native/package.json': { name: 'native', optionalDependencies: { 'native-sunos': '1' } },
    'node_modules/native/index.js': 'exports.folder = __dirname;',
    'node_modules/native/prebuilds/here/a.node': elf(here),
    'node_modules/native/prebuilds/other/a.node': elf(other),
    'node_modules/native-sunos/package.json': { name: 'native-sunos', os: ['sunos'] },
  });
  assert.deepEqual(
    privateFiles(executable).filter((file) => /prebuilds|sunos/.test(file)),
    ['node_modules/native/prebuilds/here/a.node'],
  );
  assert.deepEqual(unpacked, [{ name: 'native', reason: 'has an addon' }]);
});

test("a platform package that isn't installed fails the build with the command that installs it", () => {
  const wanted = `@tool/${process.platform}-${process.arch}`;
  const folder = makeFolder({
    'index.js': 'require("tool");',
    'node_modules/tool/package.json': {
      name: 'tool',
      optionalDependencies: { [wanted]: '1.2.3', '@tool/aix-ppc64': '1.2.3' },
    },
    'node_modules/tool/index.js': 'require("@tool/" + process.platform + "-" + process.arch);',
    'node_modules/@tool/aix-ppc64/package.json': { os: ['aix'] },
  });
  assert.match(
    cli(['build', '.'], { cwd: folder }).stderr,
    new RegExp(`\n  Install them with: npm install --no-save --force ${wanted}@1.2.3\n`),
  );
});

test('a platform package is known by the words in its name', () => {
  const names = [
    '@a/linux-x64',
    'a-linux-x64-gnu',
    'a-linux-x64-musl',
    '@a/b-linuxmusl-x64',
    'a-linux-arm64',
    'a-windows-64',
    '@a/win32-x64-msvc',
    'a-darwin-universal',
    'darwinx64',
  ];
  const namedFor = (platform, arch, libc) =>
    names.filter((name) => isNamedFor(name, { target: { platform, arch }, libc }));
  assert.deepEqual(namedFor('linux', 'x64', 'glibc'), ['@a/linux-x64', 'a-linux-x64-gnu']);
  assert.deepEqual(namedFor('linux', 'x64', 'musl'), ['a-linux-x64-musl', '@a/b-linuxmusl-x64']);
  assert.deepEqual(namedFor('win32', 'x64'), ['a-windows-64', '@a/win32-x64-msvc']);
  assert.deepEqual(namedFor('darwin', 'arm64'), ['a-darwin-universal']);
});

test("the app's own addon brings the libraries that it names", onLinux, () => {
  const { executable } = buildFiles({
    'index.js': '',
    'build/Release/own.node': elf(here, 'libown.so.1\0'),
    'lib/libown.so.1': elf(here),
    'lib/libunused.so': elf(here),
  });
  assert.deepEqual(privateFiles(executable), ['build/Release/own.node', 'index.js', 'lib/libown.so.1']);
});

test('--unpack gives files a path that any program can open', withLinks, () => {
  const folder = makeFolder({
    'package.json': { bin: 'index.js' },
    'index.js': `const fs = require('fs'), file = __dirname + '/data/a.txt';
      fs.symlinkSync(file, 'link'); console.log(fs.readFileSync('link', 'utf8'), fs.readFileSync(__dirname + '/public/b.txt', 'utf8'));`,
    'data/a.txt': 'real',
    'public/b.txt': 'asset',
  });
  const { executable } = buildIn(folder, ['.', '--assets', 'public', '--unpack', './data']);
  const cache = makeFolder();
  assert.equal(run(executable, [], { env: { BAKED_PACK_CACHE: cache } }).stdout, 'real asset\n');
  assert.deepEqual(
    fs
      .readdirSync(cache, { recursive: true })
      .map((file) => path.basename(file))
      .filter((name) => name.endsWith('.txt')),
    ['a.txt'],
  );
});

test('an app whose addon is optional still runs where nothing can be unpacked', onLinux, () => {
  const { executable } = buildFiles({
    'index.js': 'require("quick");',
    'node_modules/quick/index.js': 'try { require("./a.node"); } catch (error) { console.log(error.message); }',
    'node_modules/quick/a.node': elf(here),
  });
  const { stdout, status } = run(executable, [], { env: { BAKED_PACK_CACHE: '/dev/null/cache' } });
  assert.match(stdout, /BAKED_PACK_CACHE/);
  assert.equal(status, 0);
});
