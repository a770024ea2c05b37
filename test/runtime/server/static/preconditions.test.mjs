import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { diskSource } from 'baked-pack/runtime';
import fc from 'fast-check';
import { parseHttpDate } from '#runtime/server/static/preconditions';
import { makeFolder } from '../../../support/folders.mjs';
import { expect, startSite } from './client.mjs';
import { GZIP, prose, watchedSource } from './sources.mjs';

const BEFORE = 'Sun, 06 Nov 1994 08:49:36 GMT';
const MODIFIED = 'Sun, 06 Nov 1994 08:49:37 GMT';
const AFTER = 'Sun, 06 Nov 1994 08:49:38 GMT';

async function startDated(t, milliseconds) {
  const folder = makeFolder({ 'a.txt': '0123456789' });
  fs.utimesSync(path.join(folder, 'a.txt'), new Date(milliseconds), new Date(milliseconds));
  return startSite(t, diskSource(folder));
}

test('preconditions are evaluated in the order of RFC 9110', async (t) => {
  const get = await startDated(t, Date.parse(MODIFIED) + 500);
  const { etag } = expect(await get('/a.txt'), 200, { 'last-modified': MODIFIED }).headers;
  const range = 'bytes=0-1';
  const cases = [
    [200, { 'if-match': `"x,y", ${etag}` }],
    [200, { 'if-match': '*' }],
    [412, { 'if-match': `W/${etag}` }],
    [412, { 'if-match': etag.slice(1, -1) }],
    [412, { 'if-match': '"x"', 'if-none-match': etag }],
    [412, { 'if-unmodified-since': BEFORE }],
    [412, { 'if-unmodified-since': BEFORE, 'if-none-match': etag }],
    [200, { 'if-unmodified-since': MODIFIED }],
    [200, { 'if-unmodified-since': '1' }],
    [200, { 'if-match': etag, 'if-unmodified-since': BEFORE }],
    [304, { 'if-match': etag, 'if-none-match': etag }],
    [304, { 'if-none-match': `"x",W/${etag}` }],
    [304, { 'if-none-match': '*' }],
    [304, { 'if-none-match': etag, 'cache-control': 'no-cache' }],
    [200, { 'if-none-match': '"*"' }],
    [200, { 'if-none-match': '"x"', 'if-modified-since': AFTER }],
    [304, { 'if-none-match': etag, 'if-modified-since': BEFORE }],
    [304, { 'if-modified-since': MODIFIED }],
    [200, { 'if-modified-since': BEFORE }],
    [200, { 'if-modified-since': '2090-01-01' }],
    [304, { range, 'if-none-match': etag }],
    [304, { range: 'bytes=99-', 'if-none-match': etag }],
    [412, { range: 'bytes=99-', 'if-match': '"x"' }],
    [206, { range, 'if-range': etag }],
    [206, { range, 'if-range': MODIFIED }],
    [200, { range, 'if-range': `W/${etag}` }],
    [200, { range, 'if-range': AFTER }],
    [200, { range: 'bytes=99-', 'if-range': '"x"' }],
    [200, { 'if-range': etag }],
  ];
  for (const [status, headers] of cases)
    assert.equal((await get('/a.txt', headers)).status, status, JSON.stringify(headers));
  expect(await get('/missing', { 'if-match': '*' }), 404);
});

test('a baked file has no date, so conditions on dates are ignored', async (t) => {
  const get = await startSite(t, watchedSource({ '/a.txt': 'text' }));
  expect(await get('/a.txt', { 'if-modified-since': AFTER }), 200, { 'last-modified': undefined });
  expect(await get('/a.txt', { 'if-unmodified-since': BEFORE }), 200);
  expect(await get('/a.txt', { range: 'bytes=0-1', 'if-range': MODIFIED }), 200);
});

test('a date in the future is not sent', async (t) => {
  const get = await startDated(t, Date.now() + 86_400_000);
  assert.ok(Date.parse((await get('/a.txt')).headers['last-modified']) <= Date.now());
});

test("a 304 has the headers that a cache needs, and one encoding's ETag is not another's", async (t) => {
  const get = await startSite(t, watchedSource({ '/a.js': prose(5000) }));
  const { etag } = (await get('/a.js', GZIP)).headers;
  assert.match(etag, /^"[!#-~]+"$/);
  const kept = { etag, vary: 'Accept-Encoding', 'cache-control': 'max-age=604800' };
  const dropped = { 'content-length': undefined, 'content-type': undefined, 'content-encoding': undefined };
  for (const method of ['GET', 'HEAD']) {
    expect(await get('/a.js', { ...GZIP, 'if-none-match': etag }, method), 304, { ...kept, ...dropped });
  }
  expect(await get('/a.js', { 'if-none-match': etag }), 200);
});

test('all three forms of an HTTP date are read as GMT, and nothing else is', () => {
  for (const text of [MODIFIED, 'Sunday, 06-Nov-94 08:49:37 GMT', 'Sun Nov  6 08:49:37 1994']) {
    assert.equal(parseHttpDate(text), 784_111_777_000, text);
  }
  assert.equal(parseHttpDate('Monday, 01-Jan-24 00:00:00 GMT'), Date.UTC(2024, 0));
  for (const text of [undefined, '', '2024', 'Sun, 06 Foo 1994 08:49:37 GMT', `${MODIFIED}, ${MODIFIED}`]) {
    assert.equal(parseHttpDate(text), Number.NaN, text);
  }
  const survives = (seconds) => parseHttpDate(new Date(seconds * 1000).toUTCString()) === seconds * 1000;
  fc.assert(fc.property(fc.nat(), survives), { seed: 1 });
});
