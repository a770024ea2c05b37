import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { BLOCK_SIZE } from '#runtime/archive/format';
import { openArchive } from '#runtime/archive/reader';
import { archiveSource } from '#runtime/files/archive-source';
import { pack, run, serve } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';
import { archiveOf } from './write.mjs';

const noise = (length) => createHash('shake256', { outputLength: length }).update(String(length)).digest();
const open = (bytes) => openArchive((offset, length) => Buffer.from(bytes.buffer, bytes.byteOffset + offset, length));
const DAMAGED = { code: 'ERR_BAKED_PACK_DAMAGED' };

const ITEMS = [
  { path: 'public/text', content: 'a line of text\n'.repeat(BLOCK_SIZE / 10), isPublic: true, mimeType: 'text/plain' },
  { path: 'public/noise', content: noise(1500), isPublic: true },
  { path: 'files/link', target: 'public/noise' },
];

function everythingIn(archive) {
  return ['', 'public', ...ITEMS.map(({ path }) => path)].map((path) => {
    const entry = archive.find(path);
    const { kind, size, mode, digest, mimeType, isPublic, needsDisk } = entry ?? {};
    const forms = kind === 'file' ? [entry.content(), entry.stored(), entry.brotli()] : [];
    return [kind, size, mode, digest, mimeType, isPublic, needsDisk, entry?.children().map(({ name }) => name), forms];
  });
}

test('a flipped bit anywhere in an archive is an error, or changes nothing that is read', async () => {
  const bytes = fs.readFileSync(await archiveOf(ITEMS, { level: 6, brotli: true }));
  const expected = everythingIn(open(bytes));
  let noticed = 0;
  const property = fc.property(fc.noBias(fc.nat(bytes.length - 1)), fc.nat(7), (position, bit) => {
    const copy = Buffer.from(bytes);
    copy[position] ^= 1 << bit;
    let found;
    try {
      found = everythingIn(open(copy));
    } catch {
      return void noticed++;
    }
    assert.deepEqual(found, expected);
  });
  fc.assert(property, { seed: 6, numRuns: 600 });
  assert.ok(noticed > 200, String(noticed));
});

test('a large file is checked as far as it is read, and its damage spares the rest', async () => {
  const content = noise(17 * 1024 * 1024);
  const bytes = fs.readFileSync(await archiveOf([{ path: 'public/large', content }, ...ITEMS]));
  const whole = archiveSource(open(bytes)).find('/large');
  assert.equal(whole.isSlowToCheck(), true);
  await whole.stream().toArray();
  assert.equal(whole.isSlowToCheck(), false);

  bytes[bytes.indexOf(content.subarray(-50))] ^= 1;
  const source = archiveSource(open(bytes));
  const large = source.find('/large');
  assert.ok(Buffer.concat(await large.stream(5, 99_999).toArray()).equals(content.subarray(5, 99_999)));
  assert.throws(() => large.read(Buffer.alloc(60), content.length - 60), DAMAGED);
  assert.throws(() => large.stored('identity'), DAMAGED);
  await assert.rejects(large.stream().toArray(), DAMAGED);
  assert.deepEqual(source.find('/noise').stored('identity'), noise(1500));
});

const READERS = {
  readFileSync: 'fs.readFileSync(file)',
  readFile: 'new Promise((resolve, reject) => fs.readFile(file, (error) => (error ? reject(error) : resolve())))',
  promises: 'fs.promises.readFile(file)',
  readSync: 'fs.readSync(fs.openSync(file), Buffer.alloc(999))',
  stream: 'fs.createReadStream(file).toArray()',
  copy: 'fs.copyFileSync(file, "copy")',
  view: 'assets.get("/photo.bin").view()',
  asset: 'assets.get("/photo.bin").toArray()',
  require: 'require("./rate.js")',
  import: 'import("./tax.mjs")',
  json: 'require("./prices.json")',
};

test('a damaged executable fails each way of reading, and serves what is whole', async (t) => {
  const readers = Object.entries(READERS).map(([name, code]) => `${name}: async () => ${code},`);
  const folder = makeFolder({
    'package.json': { name: 'shop' },
    'index.js': `
      const fs = require('fs');
      const { assets } = require('baked-pack/runtime');
      const file = __dirname + '/public/photo.bin';
      if (process.argv.length > 2) require('baked-pack/server').createApp().run();
      else for (const [name, read] of Object.entries({ ${readers.join('\n')} })) {
        read().then(() => 'read', (error) => error.code).then((result) => console.log(name, result));
      }`,
    'rate.js': 'module.exports = "NEEDLE-1";',
    'tax.mjs': 'export default "NEEDLE-1";',
    'prices.json': '"NEEDLE-1"',
    'public/photo.bin': 'NEEDLE-1',
    'public/whole.txt': 'whole',
  });
  const executable = pack(folder, ['.', '--assets', 'public', '--compression', '0']);
  const results = () => run(executable).stdout.trim().split('\n').sort();
  const all = (result) => Object.keys(READERS).map((name) => `${name} ${result}`);
  assert.deepEqual(results(), all('read').sort());

  const bytes = fs.readFileSync(executable);
  const descriptor = fs.openSync(executable, 'r+');
  for (let at = bytes.indexOf('NEEDLE-1'); at >= 0; at = bytes.indexOf('NEEDLE-1', at + 1)) {
    fs.writeSync(descriptor, 'NEEDLE-3', at);
  }
  fs.closeSync(descriptor);
  assert.deepEqual(results(), all(DAMAGED.code).sort());

  const server = await serve(t, executable);
  assert.equal((await fetch(`${server.url}/photo.bin`)).status, 500);
  assert.equal(await (await fetch(`${server.url}/whole.txt`)).text(), 'whole');
  await server.stop();
  assert.match(server.output(), /This executable is damaged: "public\/photo\.bin" does not match its checksum\./);
});
