import assert from 'node:assert/strict';
import { test } from 'node:test';
import { diskSource } from 'baked-pack/runtime';
import fc from 'fast-check';
import { makeFolder } from '../../../support/folders.mjs';
import { expect, startSite } from './client.mjs';
import { GZIP, noise, prose, watchedSource } from './sources.mjs';

/** The { start, end, bytes } of each part of a 206, read by the lengths that Content-Range gives. */
function partsOf({ headers, body }) {
  const describe = (contentRange) => {
    const [start, last] = contentRange.match(/\d+/g).map(Number);
    return { start, end: last + 1 };
  };
  if (headers['content-range']) return [{ ...describe(headers['content-range']), bytes: body }];
  const [, boundary] = /^multipart\/byteranges; boundary=(.+)$/.exec(headers['content-type']);
  const text = body.toString('latin1');
  const head = new RegExp(`--${boundary}\r\nContent-Type: .+\r\nContent-Range: (.+)\r\n\r\n`, 'y');
  const parts = [];
  let position = 0;
  for (let match = head.exec(text); match; match = head.exec(text)) {
    const { start, end } = describe(match[1]);
    parts.push({ start, end, bytes: body.subarray(head.lastIndex, head.lastIndex + end - start) });
    position = head.lastIndex + end - start;
    head.lastIndex = position + '\r\n'.length;
  }
  assert.equal(text.slice(position), `\r\n--${boundary}--\r\n`);
  return parts;
}

test('each form of a range gives its bytes', async (t) => {
  const get = await startSite(t, watchedSource({ '/a.txt': '0123456789' }));
  const cases = {
    'bytes=0-0': ['0-0', '0'],
    'bytes=7-': ['7-9', '789'],
    'bytes=-3': ['7-9', '789'],
    'bytes=-99': ['0-9', '0123456789'],
    [`bytes=8-${'9'.repeat(400)}`]: ['8-9', '89'],
    'BYTES=, 02-003 ,': ['2-3', '23'],
    'bytes=1-2,50-60': ['1-2', '12'],
    'bytes=3-4,1-3,5-5': ['1-5', '12345'],
  };
  for (const [range, [span, text]] of Object.entries(cases)) {
    assert.equal(expect(await get('/a.txt', { range }), 206, { 'content-range': `bytes ${span}/10` }).text, text);
  }
  for (const range of ['bytes=10-', 'bytes=-0', 'bytes=10-20,30-']) {
    expect(await get('/a.txt', { range }), 416, { 'content-range': 'bytes */10', 'cache-control': 'no-cache' });
  }
});

test('a Range that is malformed, of another unit, on HEAD or of an empty file is ignored', async (t) => {
  const get = await startSite(t, watchedSource({ '/a.txt': '0123456789', '/empty.txt': '' }));
  const whole = { 'content-length': '10', 'content-range': undefined, 'accept-ranges': 'bytes' };
  for (const range of [
    'bytes=',
    'bytes=-',
    'bytes=5-2',
    'bytes=1-2,x',
    'bytes=1e0-2',
    'bytes=1--2',
    'lines=1-2',
    '1-2',
  ]) {
    expect(await get('/a.txt', { range }), 200, whole);
  }
  expect(await get('/a.txt', { range: 'bytes=1-2' }, 'HEAD'), 200, whole);
  expect(await get('/empty.txt', { range: 'bytes=-5' }), 200, { 'content-length': '0' });
});

test('parts keep the order of the request, and more than 16 ranges get the whole file once', async (t) => {
  const get = await startSite(t, watchedSource({ '/a.bin': noise(1000) }));
  const starts = Array.from({ length: 17 }, (_, index) => 900 - index * 10);
  const asking = (list) => get('/a.bin', { range: `bytes=${list.map((start) => `${start}-${start + 1}`)}` });
  assert.deepEqual(
    partsOf(await asking(starts.slice(1))).map(({ start }) => start),
    starts.slice(1),
  );
  expect(await asking(starts), 200, { 'content-length': '1000' });
});

test('ranges are of the plain content, and never continue a compressed download', async (t) => {
  const get = await startSite(t, watchedSource({ '/a.js': prose(5000) }));
  const range = 'bytes=0-5';
  const plain = { 'content-encoding': undefined, vary: 'Accept-Encoding', etag: (await get('/a.js')).headers.etag };
  assert.equal(expect(await get('/a.js', { ...GZIP, range }), 206, plain).text, 'line 0');
  const { etag } = (await get('/a.js', GZIP)).headers;
  expect(await get('/a.js', { ...GZIP, range, 'if-range': etag }), 200, { etag });
  expect(await get('/a.js', { 'accept-encoding': 'gzip, identity;q=0', range }), 200, { etag });
});

const kinds = {
  'stored as it is': [noise(400_000), watchedSource],
  'small and compressed': [prose(200_000), watchedSource],
  'large and compressed': [prose(400_000), watchedSource],
  'on disk': [prose(400_000), (files) => diskSource(makeFolder(files))],
};
for (const [kind, [content, makeSource]] of Object.entries(kinds)) {
  test(`any set of ranges gives each wanted byte once, of a file that is ${kind}`, async (t) => {
    const get = await startSite(t, makeSource({ '/a.bin': content }));
    const edge = fc.oneof(fc.nat(content.length - 1), fc.constantFrom(0, 65_535, 65_536, 65_537, 131_072));
    const span = fc.tuple(edge, fc.oneof(fc.nat(3), fc.nat(70_000)));
    const holds = async (spans) => {
      const range = `bytes=${spans.map(([start, more]) => `${start}-${start + more}`)}`;
      const wanted = Buffer.alloc(content.length);
      for (const [start, more] of spans) wanted.subarray(start, start + more + 1).fill(1);
      const got = Buffer.alloc(content.length);
      for (const { start, end, bytes } of partsOf(expect(await get('/a.bin', { range }), 206))) {
        assert.ok(bytes.equals(content.subarray(start, end)) && !got.subarray(start, end).includes(1));
        got.fill(1, start, end);
      }
      assert.ok(got.equals(wanted));
    };
    await fc.assert(fc.asyncProperty(fc.array(span, { minLength: 1, maxLength: 6 }), holds), { seed: 1, numRuns: 50 });
  });
}
