import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { inspect } from '#packager/archive/read/inspect';
import { HEADER, HEADER_NAME, HEADER_OFFSET } from '#runtime/archive/format';
import { cli, packFiles, run } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';
import { archiveOf } from '../archive/write.mjs';

const executable = packFiles(
  {
    'package.json': { name: 'shop', version: '1.2.3' },
    'index.js': 'console.log("ran");',
    'p/my page.html': 'NEEDLE-in-asset',
  },
  ['.', '--assets', 'p'],
);
const bytes = fs.readFileSync(executable);
const manifest = { path: 'manifest.json', content: '{}', plain: true };

function errorFor(content, command = 'inspect') {
  const folder = makeFolder({ file: content });
  const { status, stderr } = cli([command, 'file', ...(command === 'extract' ? ['out'] : [])], { cwd: folder });
  assert.equal(status, 1);
  assert.deepEqual(fs.readdirSync(folder), ['file']);
  return stderr;
}

function changed(position, value) {
  const copy = Buffer.from(bytes);
  copy[position] = value;
  return copy;
}

test('inspect lists the files and checks them', () => {
  const { stdout } = cli(['inspect', executable]);
  assert.match(stdout, /^shop 1\.2\.3 for \S+: .*\nRuns \/app\/index\.js, as node does\nKeeps its data in shop-data\n/);
  assert.match(stdout, /\npublic +15 B +15 B {2}[\da-f]{12} {2}\/my page\.html\nprivate .* \/app\/index\.js\n/);
  assert.match(stdout, /\n3 files; all digests match\n$/);
});

test('extract writes the assets and a tree that node can run, and overwrites nothing', () => {
  const folder = path.join(makeFolder(), 'new');
  assert.equal(cli(['extract', executable, folder]).status, 0);
  assert.equal(fs.readFileSync(path.join(folder, 'public/my page.html'), 'utf8'), 'NEEDLE-in-asset');
  assert.equal(run(process.execPath, [path.join(folder, 'files/app')]).stdout, 'ran\n');
  assert.match(cli(['extract', executable, folder]).stderr, /^error: .* exists and is not an empty folder\./);
});

test('a foreign, truncated, newer or damaged file gets a clear error', () => {
  const header = bytes.lastIndexOf(`${HEADER_NAME}\0`) + HEADER_OFFSET;
  for (const command of ['inspect', 'extract']) {
    assert.match(errorFor('plain text', command), /^error: "\.\/file" holds no baked-pack archive\.\n[^\n]+\n$/);
    assert.match(errorFor(bytes.subarray(0, header + 5000), command), /^error: "\.\/file" is truncated: it lacks /);
    assert.equal(
      errorFor(changed(header + HEADER.version, 2), command),
      'error: "./file" has archive format 2, and this baked-pack reads up to format 1.\n  Upgrade baked-pack.\n',
    );
    assert.match(
      errorFor(changed(bytes.lastIndexOf('NEEDLE-in'), 0), command),
      /^error: "\.\/file" is damaged: ".*my page\.html" does not match its digest/,
    );
  }
});

test('extract refuses paths and links that lead out of its folder', async () => {
  for (const item of [
    { path: 'public/../../escaped', content: 'x' },
    { path: 'files/link', target: '../outside' },
    { path: 'files/link', target: '/etc' },
  ]) {
    assert.match(
      errorFor(fs.readFileSync(await archiveOf([manifest, item])), 'extract'),
      /^error: "\.\/file" is damaged: /,
    );
  }
});

test('no changed byte makes inspect crash, or pass a content that differs', async () => {
  const file = await archiveOf([manifest, { path: 'public/a', content: 'ab'.repeat(999), isPublic: true }], {
    level: 6,
    brotli: true,
  });
  const original = fs.readFileSync(file);
  const expected = await inspect(file);
  const used = [...original.keys()].filter((position) => original[position] !== 0);
  const property = fc.asyncProperty(
    fc.constantFrom(...used),
    fc.integer({ min: 1, max: 255 }),
    async (position, mask) => {
      const copy = Buffer.from(original);
      copy[position] ^= mask;
      fs.writeFileSync(file, copy);
      const result = await inspect(file).catch((error) => error);
      if (result instanceof Error) assert.equal(result.name, 'BuildError');
      else if (result.damaged.length === 0) assert.deepEqual(result.files, expected.files);
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 400 });
});
