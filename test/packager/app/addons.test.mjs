// Addons that are for the target's system and processor, but for another version of Node or another C library.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, test } from 'node:test';
import { buildIn, privateFiles } from '../../support/as-under-node.mjs';
import { cli, run } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';
import { installPackages } from '../../support/packages.mjs';
import { needs, slow } from '../../support/programs.mjs';
import { withMuslLoader } from '../executable/node/musl-node.mjs';
import { onLinuxX64, realNode, VERSION } from '../executable/node/real-nodes.mjs';

const HERE = Number(process.versions.modules);
const NODE_22 = 127;

/** What node.h's two macros, NODE_MODULE_INIT and NODE_MODULE, come to. */
const SOURCES = {
  'a symbol': (abi) => `void node_register_module_v${abi}(void) {}`,
  'a struct': (abi) => `static void init(void) {}
    static struct { int version; unsigned flags; void *handle, *file, *init, *context_init, *name, *own, *next; }
      module = { ${abi}, 0, 0, "a.c", 0, init, "a", 0, 0 };
    extern void node_module_register(void *);
    __attribute__((constructor)) static void start(void) { node_module_register(&module); }`,
};

function compile(source) {
  const cwd = makeFolder({ 'a.c': source });
  execFileSync('gcc', ['-shared', '-fPIC', '-o', 'a.node', 'a.c'], { cwd });
  return fs.readFileSync(path.join(cwd, 'a.node'));
}

const addonsIn = (executable) => privateFiles(executable).filter((file) => file.endsWith('.node'));

describe('an addon for one version of Node', {
  skip: slow.skip || onLinuxX64.skip || needs('gcc').skip || HERE === NODE_22,
}, () => {
  for (const [form, source] of Object.entries(SOURCES)) {
    test(`which it names in ${form}, runs on that version and fails the build for another`, () => {
      const cwd = makeFolder({
        'index.js': 'require("native"); console.log("loaded");',
        'node_modules/native/index.js': 'require("./build/Release/a.node");',
        'node_modules/native/package.json': { name: 'native' },
        'node_modules/native/build/Release/a.node': compile(source(HERE)),
      });
      assert.equal(run(buildIn(cwd).executable).stdout, 'loaded\n');
      const { status, stderr } = cli(['build', '.', '--node', realNode('linux-x64')], { cwd });
      assert.equal(status, 1);
      const cause = `a.node" is compiled for Node ${Number.parseInt(process.versions.node, 10)}, so Node ${VERSION} can't`;
      assert.ok(stderr.includes(cause), stderr);
      assert.match(stderr, /Run "npm rebuild native" under Node 22.*--node-version \d/s);
    });
  }

  test("fails the build when it is the app's own, and is stale here too", () => {
    const cwd = makeFolder({ 'index.js': 'require("./a.node");', 'a.node': compile(SOURCES['a symbol'](108)) });
    assert.match(
      cli(['build', '.'], { cwd }).stderr,
      /"[./]*a\.node" is compiled for another version.*\n.*"npm rebuild"/,
    );
  });

  test("is picked from among a package's builds for several", () => {
    const builds = [HERE, NODE_22].map((abi) => [`node_modules/native/${abi}.node`, compile(SOURCES['a symbol'](abi))]);
    const cwd = makeFolder({
      'index.js': 'require("native"); console.log(process.versions.node);',
      'node_modules/native/index.js': 'require(__dirname + "/" + process.versions.modules + ".node");',
      ...Object.fromEntries(builds),
    });
    const { executable } = buildIn(cwd, ['.', '--node', realNode('linux-x64')]);
    assert.deepEqual(addonsIn(executable), ['node_modules/native/127.node']);
    assert.equal(run(executable).stdout, `${VERSION}\n`);
  });
});

test('where addons for glibc and musl are installed, an executable has only those for its own', onLinuxX64, () => {
  const crc = ['', '-linux-x64-gnu', '-linux-x64-musl'].map((variant) => [`@node-rs/crc32${variant}`, '1.10.6']);
  const installed = installPackages({ bcrypt: '6.0.0', ...Object.fromEntries(crc) }, '--force');
  const cwd = makeFolder({
    'index.js': 'console.log(require("@node-rs/crc32").crc32("a"), require("bcrypt").hashSync("a", 4).length);',
  });
  fs.cpSync(path.join(installed, 'node_modules'), path.join(cwd, 'node_modules'), { recursive: true });
  // As it was published before npm knew the field.
  const manifest = path.join(cwd, 'node_modules/@node-rs/crc32-linux-x64-musl/package.json');
  fs.writeFileSync(manifest, JSON.stringify({ ...JSON.parse(fs.readFileSync(manifest)), libc: undefined }));
  const namesIn = ({ executable }) => addonsIn(executable).map((file) => path.basename(file));

  const glibc = buildIn(cwd);
  assert.deepEqual([namesIn(glibc), glibc.warnings], [['crc32.linux-x64-gnu.node', 'bcrypt.glibc.node'], []]);
  assert.equal(run(glibc.executable).stdout, '3904355907 60\n');
  const musl = buildIn(cwd, ['.', '--node', withMuslLoader(process.execPath)]);
  assert.deepEqual(
    [musl.target, ...namesIn(musl)],
    ['linux-x64-musl', 'crc32.linux-x64-musl.node', 'bcrypt.musl.node'],
  );
});
