import assert from 'node:assert/strict';
import { test } from 'node:test';
import { excluder } from '#runtime/files/file-filter';
import { mimeTypeOf } from '#runtime/files/mime-type';
import { parseMount } from '#runtime/files/mount';

test('a mount is a folder with an optional prefix', () => {
  const cases = [
    ['public', 'linux', 'public', '/'],
    ['my docs:/a//b/', 'linux', 'my docs', '/a/b'],
    ['a:b:/../x', 'linux', 'a:b', '/x'],
    ['c:/site', 'linux', 'c', '/site'],
    ['C:/site', 'win32', 'C:/site', '/'],
    ['C:/site:/docs', 'win32', 'C:/site', '/docs'],
  ];
  for (const [text, platform, folder, prefix] of cases)
    assert.deepEqual(parseMount(text, platform), { folder, prefix });
});

test('excludes follow the rules of .gitignore', () => {
  const isExcluded = excluder(['*.map', '!keep.map', 'drafts/', '/top.txt', 'docs/*.md', './é', '']);
  for (const path of ['a.map', '.x/y/.a.map', 'x/drafts/y/z', 'top.txt', 'docs/a.md', 'e\u0301/a']) {
    assert.equal(isExcluded(path), true, path);
  }
  for (const path of ['x/keep.map', 'a.map.js', 'x/top.txt', 'docs/x/a.md', 'x/docs/a.md']) {
    assert.equal(isExcluded(path), false, path);
  }
});

test('the MIME type comes from the extension alone', () => {
  const types = ['/a.HTML', '/a.mp4', '/a.wasm', '/html', '/a.css/b', '/a.constructor'].map((path) => mimeTypeOf(path));
  assert.deepEqual(types, ['text/html', 'video/mp4', 'application/wasm', ...Array(3).fill('application/octet-stream')]);
});
