import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { archiveLimit, supportsExecArgv } from '#packager/executable/formats/index';
import { FUSE } from '#packager/executable/node/examine';
import { hostTarget } from '#packager/executable/node/target';
import { installPackages } from '../../../support/packages.mjs';
import { needs, slow } from '../../../support/programs.mjs';
import { surroundings } from '../node/mirror.mjs';
import { onLinuxX64, realNode } from '../node/real-nodes.mjs';
import { fill, openSlot, report, reportOf, takeSlotsAway } from './fill.mjs';

const ARCHIVE = Buffer.from(`An app may hold ${FUSE}:0, and even ${FUSE}:0 again.`);
const addon = () =>
  path.join(installPackages({ bcrypt: '6.0.0' }), 'node_modules/bcrypt/prebuilds/linux-x64/bcrypt.glibc.node');

describe('a Linux executable', { skip: slow.skip || onLinuxX64.skip }, () => {
  const around = surroundings();

  for (const version of ['20.12.0', '22.20.0', '24.7.0', '26.10.0']) {
    test(`from Node ${version} finds its archive and its options, and loads an addon`, async () => {
      const nodeOptions = ['--stack-size=900'];
      const file = await fill(realNode('linux-x64', version), ARCHIVE, around, { nodeOptions });
      assert.deepEqual(report(file, addon()), reportOf(ARCHIVE, supportsExecArgv(version) ? nodeOptions : []));
    });
  }

  test('holds an archive of any size in one piece', async () => {
    const holdsIt = async (size) => {
      const archive = Buffer.alloc(size, 'an archive ');
      const file = await fill(realNode('linux-x64'), archive, around);
      assert.deepEqual(report(file), reportOf(archive));
      assert.ok(fs.readFileSync(file).includes(archive));
      fs.rmSync(file);
    };
    const examples = [[1], [2], [3], [4], [65536]];
    await fc.assert(fc.asyncProperty(fc.integer({ min: 1, max: 300_000 }), holdsIt), {
      seed: 7,
      numRuns: 10,
      examples,
    });
  });

  test('runs with an archive as large as the limit', async () => {
    const size = archiveLimit(hostTarget());
    const { file, slot } = await openSlot(realNode('linux-x64'), around);
    const end = Buffer.alloc(1e7, 'the end ');
    fs.writeSync(slot.fd, end, 0, end.length, slot.offset + size - end.length);
    await slot.finish(size);
    assert.deepEqual(report(file), { ...reportOf(end), size });
    fs.rmSync(file);
  });

  test("keeps Node's notes, and its symbols only on request", needs('readelf', 'nm'), async () => {
    const nodeFile = realNode('linux-x64');
    const lean = await fill(nodeFile, ARCHIVE, around);
    const full = await fill(nodeFile, ARCHIVE, around, { keepSymbols: true });
    const notesOf = (file) => execFileSync('readelf', ['--notes', file], { encoding: 'utf8', stdio: 'pipe' });
    assert.ok(notesOf(lean).includes(/Build ID: \w+/.exec(notesOf(nodeFile))[0]));
    assert.equal(spawnSync('readelf', ['--notes', '--segments', lean], { encoding: 'utf8' }).stderr, '');
    const hasMain = (file) => / T main$/m.test(spawnSync('nm', ['-p', file], { maxBuffer: 2 ** 28 }).stdout);
    assert.deepEqual([hasMain(lean), hasMain(full)], [false, true]);
    assert.ok(fs.statSync(lean).size < fs.statSync(nodeFile).size - 10_000_000);
    assert.deepEqual(report(full), reportOf(ARCHIVE));
  });

  test('is made by plain postject where there is no slot, within a smaller limit', async () => {
    const nodeFile = realNode('linux-x64');
    await fill(nodeFile, ARCHIVE, around);
    await takeSlotsAway(around);
    assert.deepEqual(report(await fill(nodeFile, ARCHIVE, around)), reportOf(ARCHIVE));
    assert.match(around.reporter.warnings.at(-1).message, /are slow/);
    const { file, slot } = await openSlot(nodeFile, around);
    await assert.rejects(slot.finish(2 ** 28), { name: 'BuildError', message: /at most 150 MB/ });
    assert.deepEqual(fs.readdirSync(path.dirname(file)), []);
  });
});
