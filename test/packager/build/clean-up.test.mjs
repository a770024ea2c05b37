import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { BuildCache } from '#packager/disk/cache/build-cache';
import { withCleanUp } from '#packager/disk/on-interrupt';
import { unpackTarGz, unpackZip } from '#packager/executable/node/unpack';
import { writeTarGz, writeZip } from '#packager/release/archives';
import { makeFolder } from '../../support/folders.mjs';
import { delayCreation } from '../../support/slow-disk.mjs';
import { tarGz } from '../executable/node/mirror.mjs';

const numbers = (length) => Array.from({ length }, (_, at) => at).join();
/** So short that no stream waits for the disk before it meets the fault. */
const CONTENT = numbers(2000);

async function failsWithNothingUnderWay(t, work, expected) {
  const { started, unfinished } = delayCreation(t);
  await assert.rejects(work, expected);
  assert.equal(started.length, 1);
  assert.deepEqual([...unfinished], []);
}

for (const [format, write] of Object.entries({ 'tar.gz': writeTarGz, zip: writeZip })) {
  test(`a ${format} with a missing member fails only once its file is closed`, async (t) => {
    const folder = makeFolder();
    const members = [{ name: 'a', file: path.join(folder, 'missing'), mode: 0o644 }];
    await failsWithNothingUnderWay(t, () => write(path.join(folder, 'out'), members), { code: 'ENOENT' });
  });
}

test('a tar.gz that is cut inside a member fails only once that is closed', async (t) => {
  const whole = await tarGz({ 'top/node': CONTENT });
  const folder = makeFolder({ archive: whole.subarray(0, whole.length / 2) });
  const unpack = () => unpackTarGz(path.join(folder, 'archive'), { node: path.join(folder, 'node') });
  await failsWithNothingUnderWay(t, unpack, { code: 'Z_BUF_ERROR' });
});

test('a tar.gz that is cut anywhere is refused', async () => {
  const whole = await tarGz({ 'top/LICENSE': CONTENT, 'top/other': CONTENT, 'top/node': numbers(400_000) });
  const isRefused = async (length) => {
    const folder = makeFolder({ archive: whole.subarray(0, length) });
    const wanted = { node: path.join(folder, 'node'), LICENSE: path.join(folder, 'LICENSE') };
    await assert.rejects(unpackTarGz(path.join(folder, 'archive'), wanted), { code: 'Z_BUF_ERROR' });
  };
  const lengths = fc.oneof(fc.integer({ min: 1, max: 9000 }), fc.integer({ min: 1, max: whole.length - 1 }));
  await fc.assert(fc.asyncProperty(lengths, isRefused), { seed: 1, numRuns: 60 });
});

test('a zip with a damaged member fails only once that is closed', async (t) => {
  const folder = makeFolder({ content: CONTENT });
  const archive = path.join(folder, 'archive');
  await writeZip(archive, [{ name: 'top/node', file: path.join(folder, 'content'), mode: 0o644 }]);
  const bytes = fs.readFileSync(archive);
  const start = bytes.indexOf('top/node') + 'top/node'.length;
  fs.writeFileSync(archive, bytes.fill(0xff, start, start + 100));
  const unpack = () => unpackZip(archive, { node: path.join(folder, 'node') });
  await failsWithNothingUnderWay(t, unpack, { code: 'Z_DATA_ERROR' });
});

test('work that outlives a failed build adds nothing to the cache', () => {
  const folder = makeFolder();
  const cache = new BuildCache(folder, 'project');
  cache.close();
  assert.throws(() => cache.append(Buffer.from('late')), /closed/);
  assert.deepEqual(fs.readdirSync(folder), []);
});

test('a draft that cannot be removed changes neither the result nor the error of the work', async () => {
  const cleanUp = () => fs.rmdirSync(makeFolder({ held: '' }));
  const listeners = process.listenerCount('SIGINT');
  assert.equal(await withCleanUp(cleanUp, async () => 'result'), 'result');
  await assert.rejects(
    withCleanUp(cleanUp, () => Promise.reject(new Error('the cause'))),
    { message: 'the cause' },
  );
  assert.equal(process.listenerCount('SIGINT'), listeners);
});
