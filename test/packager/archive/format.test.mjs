import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import zlib from 'node:zlib';
import fc from 'fast-check';
import { crc32InScript } from '#packager/archive/crc32';
import { BLOCK_SIZE } from '#runtime/archive/format';
import { openArchive } from '#runtime/archive/reader';
import { cli } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';
import { needs, onPosix } from '../../support/programs.mjs';
import { archiveOf } from './write.mjs';

const noise = (length) => createHash('shake256', { outputLength: length }).update(String(length)).digest();
const text = (length) => Buffer.from(noise(length).toString('hex').slice(0, length));

function open(file) {
  const bytes = fs.readFileSync(file);
  return openArchive((offset, length) => bytes.subarray(offset, offset + length));
}

const size = fc.oneof(
  fc.nat(600),
  fc
    .tuple(fc.integer({ min: 1, max: 2 }), fc.integer({ min: -1, max: 1 }))
    .map(([blocks, off]) => blocks * BLOCK_SIZE + off),
);
const name = fc.string({
  unit: fc.constantFrom('a', 'B', ' ', '\u00e9', '\u{1f35e}', '%', '\\'),
  minLength: 1,
  maxLength: 4,
});
const file = fc.record({
  folders: fc.array(name, { maxLength: 2 }),
  name,
  size,
  make: fc.constantFrom(noise, text),
  from: fc.nat(),
  to: fc.nat(),
});
const pathOf = (item) => ['public', ...item.folders, `${item.name}.x`].join('/');

test('any files come back whole, by range and as a stream, and gzip members are valid gzip', async () => {
  const property = fc.asyncProperty(fc.uniqueArray(file, { selector: pathOf, maxLength: 8 }), async (files) => {
    const archive = open(await archiveOf(files.map((item) => ({ path: pathOf(item), content: item.make(item.size) }))));
    for (const item of files) {
      const content = item.make(item.size);
      const entry = archive.find(pathOf(item).normalize('NFD'));
      const [start, end] = [item.from, item.to]
        .map((place) => place % (item.size + 1))
        .sort((one, other) => one - other);
      const part = Buffer.alloc(end - start);
      assert.equal(entry.read(part, start), part.length);
      assert.ok(part.equals(content.subarray(start, end)));
      assert.ok(Buffer.concat(await entry.stream(start, end).toArray()).equals(part));
      assert.ok(entry.content().equals(content));
      assert.ok((entry.gzipped ? zlib.gunzipSync(entry.stored()) : entry.stored()).equals(content));
      assert.equal(entry.digest, createHash('sha256').update(content).digest('hex'));
      assert.ok(
        archive
          .find(path.posix.dirname(entry.path))
          .children()
          .some(({ id }) => id === entry.id),
      );
      assert.equal(archive.find(`${entry.path}x`), undefined);
    }
  });
  await fc.assert(property, { seed: 3, numRuns: 30 });
});

test("the CRC for Nodes that have none is gzip's", () => {
  const property = fc.property(fc.uint8Array(), fc.uint8Array(), (first, second) => {
    const gzip = zlib.gzipSync(Buffer.concat([first, second]));
    assert.equal(crc32InScript(second, crc32InScript(first, 0)), gzip.readUInt32LE(gzip.length - 8));
  });
  fc.assert(property, { seed: 4 });
});

test('tar itself reads an archive', needs('tar'), async () => {
  const content = text(2 * BLOCK_SIZE);
  const archive = await archiveOf([{ path: 'public/a', content }]);
  const member = `objects/${createHash('sha256').update(content).digest('hex')}.gz`;
  assert.deepEqual(String(execFileSync('tar', ['tf', archive])).split('\n'), [
    'baked-pack.header',
    member,
    'index',
    'checksums',
    '',
  ]);
  assert.ok(zlib.gunzipSync(execFileSync('tar', ['xOf', archive, member])).equals(content));
});

test('the sample of format 1 still opens whole', onPosix, () => {
  const sample = path.join(import.meta.dirname, 'format-1.tar');
  const { format, name: product, files, damaged } = JSON.parse(cli(['inspect', sample, '--json']).stdout);
  assert.deepEqual([format, product, damaged], [1, 'sample', []]);
  assert.deepEqual(
    files.map((item) => [item.path, item.public, item.mimeType]),
    [
      ['/caf\u00e9.txt', true, 'text/plain'],
      ['/app/run.sh', false, undefined],
    ],
  );
  const folder = makeFolder();
  assert.equal(cli(['extract', sample, folder]).status, 0);
  assert.equal(fs.readFileSync(path.join(folder, 'public/caf\u00e9.txt'), 'utf8'), 'bread\n'.repeat(100_000));
  assert.equal(String(execFileSync(path.join(folder, 'files/alias/run.sh'))), 'ran\n');
});
