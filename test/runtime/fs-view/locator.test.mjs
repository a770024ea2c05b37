import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { Locator } from '#runtime/fs-view/locator';
import { makeFolder } from '../../support/folders.mjs';
import { onPosix } from '../../support/programs.mjs';
import { folderArchive } from './folder-archive.cjs';

const folder = makeFolder({ 'app/Read Me.txt': 'x', 'app/lib/deep/a': 'a', 'app/link': { link: 'lib/deep' } });
const locatorOn = (platform, realPath) =>
  new Locator(folderArchive(folder), { mounts: [{ realPath, archivePath: 'files', kind: 'root' }] }, platform);

test('Windows paths are found in any spelling', () => {
  const locator = locatorOn('win32', 'C:\\__baked__');
  for (const spelling of [
    'C:\\__baked__\\app\\Read Me.txt',
    'c:/__BAKED__/APP/read me.txt/',
    '\\\\?\\C:\\__baked__\\app\\Read Me.txt',
    'C:\\other\\..\\__baked__\\app\\lib\\..\\Read Me.txt',
  ]) {
    assert.equal(locator.pathOf(locator.locate(spelling).entry), 'C:\\__baked__\\app\\Read Me.txt', spelling);
  }
  assert.equal(locator.locate('C:\\__baked__\\app\\Read Me.txt\\below').failure, 'ENOENT');
  for (const real of ['D:\\__baked__\\app', 'C:\\__baked__2', '\\\\server\\share\\__baked__', 'C:\\__baked__\\..\\x']) {
    assert.equal(locator.locate(real), undefined, real);
  }
});

test('case matters on Linux, and not on macOS', () => {
  assert.equal(locatorOn('linux', '/__baked__').locate('/__baked__/app/read me.txt').failure, 'ENOENT');
  assert.equal(locatorOn('darwin', '/__baked__').locate('/__baked__/app/read me.txt').entry.name, 'Read Me.txt');
});

test('any path that the kernel can follow leads to the same entry', onPosix, () => {
  const locator = locatorOn('linux', '/__baked__');
  const names = fc.array(fc.constantFrom('lib', 'deep', 'link', 'a', 'app', '..', '..', '.', ''), { maxLength: 6 });
  const property = fc.property(names, (parts) => {
    const rest = ['/app', ...parts].join('/');
    const real = fs.existsSync(folder + rest) ? fs.realpathSync.native(folder + rest) : '';
    fc.pre(real.startsWith(folder));
    assert.equal(locator.locate(`/__baked__${rest}`).entry.path, `files${real.slice(folder.length)}`);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
