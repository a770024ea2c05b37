import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { assets, BakedFile, bakeFile, memorySource } from 'baked-pack/runtime';
import fc from 'fast-check';
import { makeFolder } from '../../../support/folders.mjs';
import { startApp } from '../start-app.mjs';

const DIGITS = '0123456789';

test('an asset, a disk file and a buffer are sent with ranges and validators', async (t) => {
  bakeFile('/digits.txt', DIGITS);
  const folder = makeFolder({ 'digits.txt': DIGITS });
  const handlers = {
    asset: (c) => c.sendFile(assets.get('/digits.txt')),
    returned: () => assets.get('/digits.txt'),
    other: () => new BakedFile(memorySource({ '/other.txt': DIGITS }).find('/other.txt')),
    disk: (c) => c.sendFile(path.join(folder, 'digits.txt')),
    buffer: (c) => c.sendFile(Buffer.from(DIGITS), { mimeType: 'text/plain' }),
  };
  const site = await startApp(t, (app) => app.get('/send/:kind', (c) => handlers[c.params.kind](c)));
  for (const target of Object.keys(handlers).map((kind) => `/send/${kind}`)) {
    const { text, headers } = await site.get(target);
    assert.deepEqual([text, headers['content-type']], [DIGITS, 'text/plain; charset=utf-8'], target);
    const part = await site.get(target, { range: 'bytes=2-4' });
    assert.deepEqual([part.status, part.text, part.headers['content-range']], [206, '234', 'bytes 2-4/10']);
    assert.equal((await site.get(target, { range: 'bytes=50-' })).status, 416);
    assert.equal((await site.get(target, { 'if-none-match': headers.etag })).status, 304);
  }
});

test('what is missing, hidden or outside the root is 404', async (t) => {
  const folder = makeFolder({
    'open/a/b.txt': 'b',
    'open/.env': 'secret',
    key: 'secret',
    'open/link': { link: '../key' },
  });
  const root = path.join(folder, 'open');
  const site = await startApp(t, (app) => {
    app.get('/rooted', (c) => c.sendFile(c.query.name, { root }));
    app.get('/joined', (c) => c.sendFile(`${root}/${c.query.name}`));
    app.get('/asset', () => assets.get('/nothing'));
  });
  assert.equal((await site.get('/rooted?name=a/b.txt')).text, 'b');
  for (const name of [
    '../key',
    'a/../../key',
    '..\\key',
    `${folder}/key`,
    '.env',
    'link',
    'a',
    '',
    'a/b.txt/c',
    'a%00',
    'no',
  ]) {
    assert.equal((await site.get(`/rooted?name=${name}`)).status, 404, name);
  }
  assert.equal((await site.get('/joined?name=../key')).status, 404);
  assert.equal((await site.get('/asset')).text, 'Not Found\n');
});

test('a download name stays text', async (t) => {
  const folder = makeFolder({ 'own name.txt': '' });
  const site = await startApp(t, (app) => {
    app.get('/', (c) => c.sendFile(Buffer.from('a'), { download: c.query.name }));
    app.get('/own', (c) => c.sendFile(path.join(folder, 'own name.txt'), { download: true }));
  });
  const headersFor = async (name) => (await site.get(`/?name=${encodeURIComponent(name)}`)).headers;
  const disposition = async (name) => (await headersFor(name))['content-disposition'];
  assert.equal((await site.get('/own')).headers['content-disposition'], 'attachment; filename="own name.txt"');
  assert.equal((await headersFor('report.pdf'))['content-type'], 'application/pdf');
  assert.equal(
    await disposition('é "1".txt'),
    `attachment; filename="e _1_.txt"; filename*=UTF-8''%C3%A9%20%221%22.txt`,
  );
  assert.equal(await disposition('../a\r\nb\u202e.txt'), 'attachment; filename=".._a__b_.txt"');
  const wellFormed = async (name) =>
    assert.match(await disposition(name), /^attachment; filename="[^"\\/]*"(; filename\*=UTF-8''[\w%!#$&+.^`|~-]+)?$/);
  const names = fc.oneof(fc.string({ minLength: 1 }), fc.string({ unit: 'binary', minLength: 1 }));
  await fc.assert(fc.asyncProperty(names, wellFormed), { seed: 5 });
});
