// The packager itself, under other Nodes and on another system.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, test } from 'node:test';
import { command, run } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';
import { needs, root, skipUnless, slow } from '../../support/programs.mjs';
import { CLOSED_MIRROR } from '../executable/node/mirror.mjs';
import { onLinuxX64, realNode, startRealMirror } from '../executable/node/real-nodes.mjs';
import { startWine } from './other-systems.mjs';

// Plain JavaScript, since esbuild, which compiles TypeScript, needs a library that Debian 12's wine lacks.
const APP = {
  'app/package.json': { name: 'greeter', type: 'module', main: 'src/index.js' },
  'app/src/index.js': `import fs from 'node:fs';
    import { assets } from 'baked-pack/runtime';
    const name = fs.readFileSync(new URL('../data/name.txt', import.meta.url), 'utf8');
    console.log(assets.get('/texts/größe.txt').text(), name, process.version);`,
  'app/data/name.txt': 'baker',
  'my public/texts/größe.txt': 'Hello',
};
const BUILD = [command, 'build', 'app', '--assets', 'my public'];

describe("under conda-forge's Node, a launcher for libnode", { skip: slow.skip || onLinuxX64.skip }, () => {
  for (const major of [22, 24, 26]) {
    const node = path.join(root, `.fixtures/conda/node${major}/bin/node`);
    const skip = skipUnless(fs.existsSync(node), `needs conda-forge's Node ${major} in .fixtures/conda`);

    test(`${major}, the official build of its version is fetched, and then serves offline`, { skip }, async () => {
      const version = execFileSync(node, ['--print', 'process.versions.node'], { encoding: 'utf8' }).trim();
      const [cwd, cache] = [makeFolder(APP), makeFolder()];
      function build(mirror, ...flags) {
        const env = { ...process.env, BAKED_PACK_CACHE: cache, NODEJS_ORG_MIRROR: mirror };
        return spawnSync(node, [...BUILD, ...flags], { cwd, env, encoding: 'utf8' });
      }
      const why = /can't be a base: it is only a launcher for a shared libnode.*\n.*--node FILE/;
      assert.match(build(CLOSED_MIRROR).stderr, why);
      assert.match(build(CLOSED_MIRROR, '--node', node).stderr, why);

      for (const mirror of [await startRealMirror(['linux-x64'], version), CLOSED_MIRROR]) {
        const { status, stderr } = build(mirror);
        assert.equal(status, 0, stderr);
        assert.doesNotMatch(stderr, /\(node:\d+\)/);
        assert.equal(run(path.join(cwd, 'dist/greeter')).stdout, `Hello baker v${version}\n`);
      }
    });
  }
});

test('on Windows, it builds and signs for Windows and Linux', {
  skip: onLinuxX64.skip || needs('wine').skip,
}, async (t) => {
  const wine = startWine();
  t.after(wine.stop);
  const env = {
    NODEJS_ORG_MIRROR: await startRealMirror(['linux-x64']),
    BAKED_PACK_CACHE: undefined,
  };
  const cwd = makeFolder(APP);
  const flags = ['--target', 'windows-x64', '--target', 'linux-x64', '--out-dir', 'out & about'];
  const build = () => wine.run([realNode('windows-x64'), ...BUILD, ...flags, '--sign', 'echo signed>>'], { cwd, env });
  const out = path.join(cwd, 'out & about');
  await build();
  const checksums = fs.readFileSync(path.join(out, 'SHA256SUMS'), 'utf8');
  await build();
  assert.equal(fs.readFileSync(path.join(out, 'SHA256SUMS'), 'utf8'), checksums);
  execFileSync('sha256sum', ['--check', '--strict', 'SHA256SUMS'], { cwd: out });

  const [windows, linux] = ['greeter-windows-x64.exe', 'greeter-linux-x64'].map((name) => path.join(out, name));
  assert.match(await wine.run([windows]), /^Hello baker v22/);
  fs.chmodSync(linux, 0o755);
  assert.match(run(linux).stdout, /^Hello baker v22/);
  assert.match(fs.readFileSync(linux).subarray(-20).toString(), /signed *\r\n$/);
});

test('on Windows, baked files, the data folder and a failed build behave as here', {
  skip: onLinuxX64.skip || needs('wine').skip,
}, async (t) => {
  const wine = startWine();
  t.after(wine.stop);
  const env = { CI: 'false', NODE_TEST_CONTEXT: undefined, TEST_SKIP_SLOW: 'true', LANG: 'C.UTF-8' };
  for (const [name, only = '.'] of [
    ['runtime/fs-view/same-as-node'],
    ['runtime/fs-view/mounts'],
    ['runtime/data/data-folder'],
    ['packager/build/output', 'a failed build'],
    ['packager/executable/node/download', 'leaves nothing'],
  ]) {
    const flags = ['--test-reporter=tap', `--test-name-pattern=${only}`];
    const output = await wine.run([realNode('windows-x64'), ...flags, `test/${name}.test.mjs`], { cwd: root, env });
    assert.match(output, /^# pass [1-9]/m);
  }
});
