import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { dropLeastUsed, openSealed, seal } from '#packager/disk/cache/sealed-file';
import { makeFolder } from '../../../support/folders.mjs';
import { sha256 } from '../node/mirror.mjs';

async function sealed(folder, name, facts = { offset: 1234 }) {
  const file = path.join(folder, name);
  await seal(path.join(makeFolder({ draft: '0123456789' }), 'draft'), file, facts);
  return file;
}

test('a record of version 1 is read, and one of a later version is not', async () => {
  const record = (version) => {
    const json = `{"version":${version},"content":{"fingerprint":"","digest":"${sha256('abc')}","facts":[7]}}`;
    return `${sha256(json)}\n${json}`;
  };
  const folder = makeFolder({ old: 'abc', 'old.json': record(1), new: 'abc', 'new.json': record(2) });
  assert.deepEqual(await openSealed(path.join(folder, 'old')), [7]);
  assert.equal(await openSealed(path.join(folder, 'new')), undefined);
});

test('an untouched file is not read, and a touched one only once', async (t) => {
  const file = await sealed(makeFolder(), 'base');
  const reads = t.mock.method(fs, 'createReadStream').mock;
  assert.deepEqual(await openSealed(file), { offset: 1234 });
  assert.equal(reads.callCount(), 0);
  fs.utimesSync(file, 1, 1);
  assert.deepEqual([await openSealed(file), await openSealed(file)], [{ offset: 1234 }, { offset: 1234 }]);
  assert.equal(reads.callCount(), 1);
});

test('any change to a record makes the file count as missing', async () => {
  const file = await sealed(makeFolder(), 'base');
  const record = fs.readFileSync(`${file}.json`);
  const isRefused = async (position, bit) => {
    const damaged = Buffer.from(record);
    damaged[position] ^= 1 << bit;
    fs.writeFileSync(`${file}.json`, damaged);
    return (await openSealed(file)) === undefined;
  };
  await fc.assert(fc.asyncProperty(fc.nat(record.length - 1), fc.nat(7), isRefused), { seed: 7 });
});

test('a folder in the place of a file or its record is replaced', async () => {
  const folder = makeFolder({ 'base/inner': '', 'base.json/inner': '' });
  assert.equal(await openSealed(path.join(folder, 'base')), undefined);
  assert.deepEqual(await openSealed(await sealed(folder, 'base')), { offset: 1234 });
});

test('the files that were used longest ago are dropped first', async () => {
  const folder = makeFolder();
  for (const [age, name] of ['first', 'second', 'third'].entries()) {
    fs.utimesSync(`${await sealed(folder, name)}.json`, age, age);
  }
  await openSealed(path.join(folder, 'first'));
  dropLeastUsed(path.join(folder, 'third'), 25);
  assert.deepEqual(fs.readdirSync(folder).sort(), ['first', 'first.json', 'third', 'third.json']);
});
