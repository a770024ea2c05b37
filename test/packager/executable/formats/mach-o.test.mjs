import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, test } from 'node:test';
import { FUSE } from '#packager/executable/node/examine';
import { needs, slow } from '../../../support/programs.mjs';
import { surroundings } from '../node/mirror.mjs';
import { onLinuxX64, realNode, startRealMirror, VERSION } from '../node/real-nodes.mjs';
import { fill, takeSlotsAway } from './fill.mjs';
import { assertSigned, loadCommands } from './mach-o-checks.mjs';

const ARCHIVE = Buffer.alloc(100_001, `${FUSE}:0 `);
const skip = onLinuxX64.skip || needs('llvm-objdump', 'sigtool', 'tar').skip;

function dump(file, ...flags) {
  const text = execFileSync('llvm-objdump', ['--macho', ...flags, file], { encoding: 'latin1', maxBuffer: 2 ** 29 });
  return text.replaceAll(file, '');
}

function assertHoldsArchive(file) {
  const image = fs.readFileSync(file);
  const { offset, size } = loadCommands(file).find(({ sectname }) => sectname === '__NODE_SEA_BLOB');
  const blob = image.subarray(offset, offset + size);
  assert.equal(blob.readUInt32LE(), 0x143da20);
  assert.equal(blob.readBigUInt64LE(blob.indexOf(ARCHIVE) - 8), BigInt(ARCHIVE.length));
  assert.ok(image.includes(`${FUSE}:1`));
}

function assertSegmentsAdjoin(file) {
  const segments = loadCommands(file).filter(({ cmd }) => cmd === 'LC_SEGMENT_64');
  assert.deepEqual(
    segments.slice(-2).map(({ segname }) => segname),
    ['NODE_SEA', '__LINKEDIT'],
  );
  for (const [index, { vmaddr, fileoff }] of segments.slice(1).entries()) {
    const previous = segments[index];
    assert.deepEqual([vmaddr, fileoff], [previous.vmaddr + previous.vmsize, previous.fileoff + previous.filesize]);
  }
}

/** Where the details of each segment's fixups are, from the start of the table. */
function fixupDetails(file) {
  const { dataoff } = loadCommands(file).find(({ cmd }) => cmd === 'LC_DYLD_CHAINED_FIXUPS');
  const table = fs.readFileSync(file).subarray(dataoff);
  const start = table.readUInt32LE(4);
  const offsets = Array.from({ length: table.readUInt32LE(start) }, (_, index) =>
    table.readUInt32LE(start + 4 + 4 * index),
  );
  return offsets.map((offset) => offset && table.toString('hex', start + offset, start + offset + 200));
}

describe('a macOS executable', { skip: slow.skip || skip }, () => {
  const around = surroundings();

  test(`from Node ${VERSION} has the archive, Node's own tables and a valid signature`, async () => {
    process.env.NODEJS_ORG_MIRROR = await startRealMirror(['linux-x64']);
    const nodeFile = realNode('macos-x64');
    const file = await fill(nodeFile, ARCHIVE, around);
    assertHoldsArchive(file);
    assertSegmentsAdjoin(file);
    assertSigned(file);
    const tables = ['--rebase', '--bind', '--lazy-bind', '--weak-bind', '--exports-trie', '--indirect-symbols'];
    assert.ok(dump(file, ...tables) === dump(nodeFile, ...tables));
  });

  test('is signed also where plain postject has to make it', async () => {
    await takeSlotsAway(around);
    const file = await fill(realNode('macos-x64'), ARCHIVE, around);
    assertHoldsArchive(file);
    assertSigned(file);
  });

  test('from Node 26 has chained fixups that count the added segment', async () => {
    process.env.NODEJS_ORG_MIRROR = await startRealMirror(['linux-x64'], '26.10.0');
    const nodeFile = realNode('macos-arm64', '26.10.0');
    const file = await fill(nodeFile, ARCHIVE, around);
    assertHoldsArchive(file);
    assertSegmentsAdjoin(file);
    assertSigned(file);
    assert.deepEqual(fixupDetails(file), [...fixupDetails(nodeFile), 0]);
    assert.ok(dump(file, '--indirect-symbols') === dump(nodeFile, '--indirect-symbols'));
  });
});
