import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { before, describe, test } from 'node:test';
import { promisify } from 'node:util';
import { hashFile } from '#packager/disk/cache/sealed-file';
import { makeFolder } from '../../../support/folders.mjs';
import { slow } from '../../../support/programs.mjs';
import { surroundings } from '../node/mirror.mjs';
import { onLinuxX64, realNode } from '../node/real-nodes.mjs';
import { basesIn, fill, openSlot } from './fill.mjs';

const ARCHIVE = Buffer.from('the archive');

/** The arguments of a process that fills a slot, and prints each task and then the executable's digest. */
const builder = (cacheFolder) => [
  '--input-type=module',
  '--eval',
  `import fs from 'node:fs';
  import { sha256 } from '${new URL('../node/mirror.mjs', import.meta.url)}';
  import { fill } from '${new URL('./fill.mjs', import.meta.url)}';
  const [nodeFile, cacheFolder] = process.argv.slice(1);
  const reporter = { progress: ({ task }) => console.log(task), warn() {} };
  console.log(sha256(fs.readFileSync(await fill(nodeFile, Buffer.from('${ARCHIVE}'), { cacheFolder, reporter }))));`,
  realNode('linux-x64'),
  cacheFolder,
];

describe('the cached base', { skip: slow.skip || onLinuxX64.skip }, () => {
  const { cacheFolder } = surroundings();
  let expected;

  /** Builds, checks the bytes, and tells whether a base had to be made. */
  async function madeBase(folder = cacheFolder) {
    const around = surroundings(folder);
    const file = await fill(realNode('linux-x64'), ARCHIVE, around);
    const digest = await hashFile(file);
    expected ??= digest;
    assert.equal(digest, expected);
    fs.rmSync(file);
    return around.reporter.steps.length > 0;
  }

  before(() => madeBase());

  test('is used again, also after a copy of the cache has given it new dates', async () => {
    assert.equal(await madeBase(), false);
    const restored = makeFolder();
    fs.cpSync(cacheFolder, restored, { recursive: true });
    assert.equal(await madeBase(restored), false);
  });

  test('is made again after one byte of it changes', async () => {
    const [base] = basesIn({ cacheFolder });
    const { atime, mtime } = fs.statSync(base);
    fs.writeFileSync(base, 'X', { flag: 'r+' });
    fs.utimesSync(base, atime, mtime);
    assert.equal(await madeBase(), true);
  });

  test("holds no path of the builder's", () => {
    const base = fs.readFileSync(basesIn({ cacheFolder })[0]);
    assert.ok(!base.includes(cacheFolder) && !base.includes(process.cwd()));
  });

  test('is shared by parallel builds, which print nothing and clear away what a killed build left', async () => {
    const shared = makeFolder();
    const env = { ...process.env, TMPDIR: makeFolder() };
    const killed = spawn(process.execPath, builder(shared), { env, detached: true });
    await once(killed.stdout, 'data');
    process.kill(-killed.pid, 'SIGKILL');
    await once(killed, 'close');
    assert.match(basesIn({ cacheFolder: shared }).join(), /draft-/);
    const runs = await Promise.all([1, 2].map(() => promisify(execFile)(process.execPath, builder(shared))));
    for (const { stdout, stderr } of runs) {
      assert.match(stdout, new RegExp(`^(Preparing Node .*\n)?${expected}\n$`));
      assert.equal(stderr, '');
    }
    assert.equal(basesIn({ cacheFolder: shared }).length, 1);
    assert.equal(await madeBase(shared), false);
  });

  test('leaves no file behind when a build gives up', async () => {
    const { file, slot } = await openSlot(realNode('linux-x64'), surroundings(cacheFolder));
    slot.abort();
    slot.abort();
    assert.deepEqual(fs.readdirSync(path.dirname(file)), []);
  });

  test("gets an error that names BAKED_PACK_CACHE if the cache can't be written", async () => {
    const around = surroundings(path.join(makeFolder({ file: '' }), 'file'));
    await assert.rejects(openSlot(realNode('linux-x64'), around), { name: 'BuildError', remedy: /BAKED_PACK_CACHE/ });
  });
});
