import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { after, before, describe, test } from 'node:test';
import { cli, run, serve } from '../../support/executables.mjs';
import { makeFolder, writeFiles } from '../../support/folders.mjs';
import { installPackages } from '../../support/packages.mjs';
import { findProgram, needs, root } from '../../support/programs.mjs';
import { assertSigned } from '../executable/formats/mach-o-checks.mjs';
import { CLOSED_MIRROR } from '../executable/node/mirror.mjs';
import { onLinuxX64, startRealMirror, TARGETS, VERSION } from '../executable/node/real-nodes.mjs';
import { ARM64_LIBRARIES, QEMU, startWine } from './other-systems.mjs';
import { readValidSbom } from './sbom-schema.mjs';

const skip = onLinuxX64.skip || needs('wine', QEMU, 'sigtool', 'llvm-objdump', 'zip').skip;
const demo = path.join(root, 'demo-app');
const STYLE = fs.readFileSync(path.join(demo, 'public/style.css'), 'utf8');

const ADDON_APP = `const bcrypt = require('bcrypt');
console.log(process.platform, process.arch, bcrypt.compareSync('bread', bcrypt.hashSync('bread', 4)));`;

async function assertServesDemo(url) {
  assert.match(await (await fetch(url)).text(), /<title>.*Pasteboard/i);
  assert.equal(await (await fetch(`${url}/style.css`)).text(), STYLE);
}

function appWith(dependencies, code, npmFlags) {
  const folder = makeFolder();
  fs.cpSync(installPackages(dependencies, npmFlags), folder, { recursive: true, verbatimSymlinks: true });
  return writeFiles(folder, { 'index.js': code });
}

describe('one build for all targets', { skip }, () => {
  const cache = makeFolder();
  let mirror;
  let wine;
  let outDir;

  function release(app, flags, { env, ...options } = {}) {
    const folder = makeFolder();
    const args = ['build', app, '--node-version', '22', '--out-dir', folder, ...flags];
    const result = cli(args, { env: { BAKED_PACK_CACHE: cache, NODEJS_ORG_MIRROR: mirror, ...env }, ...options });
    return { ...result, folder };
  }
  function succeeded({ status, stderr, folder }) {
    assert.equal(status, 0, stderr);
    return folder;
  }
  const built = (target) => path.join(outDir, `pasteboard-${target}${target.startsWith('windows') ? '.exe' : ''}`);
  const read = (folder, name) => fs.readFileSync(path.join(folder, name), 'utf8');

  before(async () => {
    mirror = await startRealMirror(TARGETS);
    outDir = succeeded(release(demo, ['--target', 'all']));
    wine = startWine();
  });
  after(() => wine?.stop());

  test('gives six executables with checksums, SBOMs and notices', async () => {
    const checked = execFileSync('sha256sum', ['--check', '--strict', 'SHA256SUMS'], { cwd: outDir, encoding: 'utf8' });
    assert.equal(checked.match(/: OK$/gm).length, 13);
    const notices = read(outDir, 'THIRD-PARTY-NOTICES.txt');
    assert.match(notices, /Node\.js is licensed for use as follows[\s\S]*- OpenSSL, located at/);
    for (const target of TARGETS) {
      assert.equal(cli(['inspect', built(target)]).status, 0, target);
      const { components } = await readValidSbom(path.join(outDir, `pasteboard-${target}.cdx.json`));
      assert.deepEqual([components[0].name, components[0].version], ['node', VERSION]);
      assert.ok(components.some(({ name }) => name === 'find-my-way'));
      for (const { name, version } of components.slice(1)) assert.ok(notices.includes(`\n${name} ${version} (`), name);
    }
  });

  test('gives the same checksums again, offline, from another folder, and with bases made anew', () => {
    const bases = path.join(cache, 'bases');
    for (const name of fs.readdirSync(bases).filter((entry) => /^(macos|windows)-arm64/.test(entry))) {
      fs.rmSync(path.join(bases, name));
    }
    const cwd = makeFolder();
    fs.cpSync(demo, path.join(cwd, 'copy'), { recursive: true });
    const env = { NODEJS_ORG_MIRROR: CLOSED_MIRROR, TZ: 'Asia/Tokyo' };
    assert.equal(
      read(succeeded(release('copy', ['--target', 'all'], { cwd, env })), 'SHA256SUMS'),
      read(outDir, 'SHA256SUMS'),
    );
  });

  test('serves its page on Linux x64', async (t) => {
    await assertServesDemo((await serve(t, built('linux-x64'))).url);
  });

  test('serves its page on Linux arm64, under qemu', async (t) => {
    await assertServesDemo((await serve(t, findProgram(QEMU), [...ARM64_LIBRARIES, built('linux-arm64')])).url);
  });

  test('serves its page on Windows x64, under wine', async () => {
    await assertServesDemo(await wine.serve(built('windows-x64')));
  });

  test('is signed for macOS', () => {
    assertSigned(built('macos-arm64'));
    assertSigned(built('macos-x64'));
  });

  test("loads each target's own prebuilt addon, and holds no other", async () => {
    const app = appWith({ bcrypt: '6.0.0' }, ADDON_APP);
    const folder = succeeded(release(app, ['--name', 'hash', '--target', 'linux-arm64', '--target', 'windows-x64']));
    const [linux, windows] = ['hash-linux-arm64', 'hash-windows-x64.exe'].map((name) => path.join(folder, name));
    assert.equal(run(findProgram(QEMU), [...ARM64_LIBRARIES, linux]).stdout, 'linux arm64 true\n');
    assert.equal(await wine.run([windows]), 'win32 x64 true\n');
    const addonsIn = (file) => [
      ...new Set(cli(['inspect', file]).stdout.match(/(?<=prebuilds\/)[\w-]+(?=\/\S+\.node)/g)),
    ];
    assert.deepEqual(addonsIn(linux), ['linux-arm64']);
    assert.deepEqual(addonsIn(windows), ['win32-x64']);
  });

  test("fails without the target's platform package, and works after the command that it gives", () => {
    const app = appWith({ '@node-rs/crc32': '1.10.6' }, "console.log(require('@node-rs/crc32').crc32('bread'))");
    const flags = ['--name', 'crc', '--target', 'linux-x64', '--target', 'linux-arm64'];
    const { status, stderr, folder } = release(app, flags);
    assert.deepEqual([status, fs.readdirSync(folder)], [1, []]);
    const [install] = /npm install .*crc32-linux-arm64-gnu@1\.10\.6/.exec(stderr) ?? assert.fail(stderr);
    execFileSync('sh', ['-c', install], { cwd: app, stdio: 'pipe' });
    const both = succeeded(release(app, flags));
    assert.equal(
      run(findProgram(QEMU), [...ARM64_LIBRARIES, path.join(both, 'crc-linux-arm64')]).stdout,
      '2630045003\n',
    );
    assert.equal(run(path.join(both, 'crc-linux-x64')).stdout, '2630045003\n');
  });

  test('runs the signing command before the checksums are taken, and publishes nothing if it fails', () => {
    const sign = `sh -c 'printf signed >> "$0"'`;
    const folder = succeeded(release(demo, ['--target', 'linux-x64', '--sign', sign]));
    const file = path.join(folder, 'pasteboard-linux-x64');
    assert.equal(fs.statSync(file).size, fs.statSync(built('linux-x64')).size + 'signed'.length);
    execFileSync('sha256sum', ['--check', 'SHA256SUMS'], { cwd: folder });
    assert.equal(cli(['inspect', file]).status, 0);
    const failed = release(demo, [
      '--target',
      'linux-x64',
      '--target',
      'windows-x64',
      '--sign',
      'test "$BAKED_PACK_TARGET" = linux-x64 -a -f',
    ]);
    assert.match(failed.stderr, /The signing command for windows-x64 failed/);
    assert.deepEqual(fs.readdirSync(failed.folder), []);
  });
});
