import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { makeFolder } from '../../../support/folders.mjs';
import { isWindows } from '../../../support/programs.mjs';
import { gate, startApp, until } from '../start-app.mjs';

const headers = { 'content-type': 'multipart/form-data; boundary=B' };
const filePart = (name, content) =>
  `--B\r\nContent-Disposition: form-data; name="file"; filename="${name}"\r\nContent-Type: text/plain\r\n\r\n${content}\r\n`;
const END = '--B--\r\n';

async function startUploads(t, handler = async (c) => (await c.files()).map(({ name }) => name), options = {}) {
  const uploadDir = makeFolder();
  const site = await startApp(t, (app) => app.post('/', handler), { uploadDir, ...options });
  const count = () => fs.readdirSync(uploadDir).length;
  return { ...site, count, emptied: () => until(() => count() === 0, 'the removal of the uploads') };
}

test('files arrive whole, in private temporary files that go afterwards', async (t) => {
  const kept = path.join(makeFolder(), 'kept');
  const site = await startUploads(t, async (c) => {
    const files = await c.files();
    await files[0].saveTo(kept);
    const facts = files.map(({ field, name, type, size }) => [field, name, type, size]);
    return {
      fields: await c.body(),
      facts,
      text: String(await files[1].buffer()),
      mode: fs.statSync(files[0].path).mode,
    };
  });
  const content = randomBytes(3_000_000);
  const body = new FormData();
  body.append('likes[]', 'thé');
  body.append('docs[]', new Blob([content], { type: 'image/png' }), 'résumé "1".png');
  body.append('docs[]', new Blob(['hi'], { type: 'text/plain' }), '../../up.txt');
  assert.deepEqual(await (await site.app.request('/', { method: 'POST', body })).json(), {
    fields: { likes: ['thé'] },
    facts: [
      ['docs', 'résumé "1".png', 'image/png', 3_000_000],
      ['docs', 'up.txt', 'text/plain', 2],
    ],
    text: 'hi',
    mode: fs.constants.S_IFREG | (isWindows ? 0o666 : 0o600),
  });
  await site.emptied();
  assert.ok(fs.readFileSync(kept).equals(content));
});

test('an input that was left alone is no file, but an empty file is one', async (t) => {
  const site = await startUploads(t);
  assert.deepEqual((await site.post('/', { headers, body: filePart('', '') + filePart('a', '') + END })).json(), ['a']);
});

test('an upload lasts until the response that sends it back is over', async (t) => {
  const site = await startUploads(t, async (c) => c.sendFile((await c.files())[0].path));
  const content = 'x'.repeat(2_000_000);
  assert.ok((await site.post('/', { headers, body: filePart('a', content) + END })).text === content);
  await site.emptied();
});

test('files are removed when the handler throws, the form is bad, or a limit is passed', async (t) => {
  const site = await startUploads(t, async (c) => assert.fail(await c.files()), { bodyLimit: 100_000 });
  const chunked = { ...headers, 'transfer-encoding': 'chunked' };
  const cases = [
    [500, { headers, body: filePart('a', 'a') + END }],
    [400, { headers, body: filePart('a', 'no end') }],
    [400, { headers, body: 'no parts' }],
    [400, { headers, body: '' }],
    [400, { headers: { 'content-type': 'multipart/form-data' }, body: END }],
    [413, { headers: chunked, body: filePart('a', 'a') + filePart('b', 'x'.repeat(1_000_000)) + END }],
    [413, { headers, body: filePart('a', 'a').repeat(201) + END }],
  ];
  for (const [status, details] of cases) {
    assert.equal((await site.post('/', details)).status, status, details.body.slice(0, 120));
    await site.emptied();
  }
});

test('an upload streams to disk, and goes when the client vanishes', async (t) => {
  const site = await startUploads(t);
  const socket = site.connect();
  socket.write(
    `POST / HTTP/1.1\r\nHost: a\r\nContent-Type: ${headers['content-type']}\r\nContent-Length: 900000\r\n\r\n`,
  );
  socket.write(filePart('a', 'x'.repeat(200_000)));
  await until(() => site.count() === 1);
  socket.destroy();
  await site.emptied();
  assert.deepEqual(site.log, []);
});

test('files that are asked for late, or never awaited, go too', async (t) => {
  const body = filePart('a', 'x'.repeat(500_000)).repeat(2) + END;
  const late = await startUploads(t, async function* (c) {
    yield String((await c.files()).length);
  });
  assert.equal((await late.post('/', { headers, body })).text, '2');
  await late.emptied();

  const settled = gate();
  const hasty = await startUploads(t, (c) => void c.files().then(settled.open, settled.open));
  const socket = hasty.connect();
  socket.write(`POST / HTTP/1.1\r\nHost: a\r\nContent-Type: ${headers['content-type']}\r\n`);
  socket.write(`Content-Length: ${body.length}\r\n\r\n`);
  await once(socket, 'data');
  socket.write(body);
  assert.match((await settled).message, /The response is over/);
  assert.equal(hasty.count(), 0);
});

test('a damaged form always gets an answer, and leaves nothing behind', async (t) => {
  const site = await startUploads(t);
  const whole = `--B\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n${filePart('a', 'text').repeat(2)}${END}`;
  const position = fc.nat(whole.length);
  const answered = async (from, to, filler) => {
    const { status } = await site.post('/', { headers, body: whole.slice(0, from) + filler + whole.slice(to) });
    assert.ok(status === 200 || status === 400, String(status));
  };
  const filler = fc.constantFrom('', '\r\n', '\r\n--B', '\r\n--B\r\n', '\r\n--B--', '"', ';');
  await fc.assert(fc.asyncProperty(position, position, filler, answered), {
    seed: 5,
    numRuns: 400,
    timeout: 60_000,
    endOnFailure: true,
  });
  await site.emptied();
});

test('a folder that takes no files is a logged 500', async (t) => {
  const site = await startUploads(t, undefined, { uploadDir: path.join(makeFolder({ file: '' }), 'file/below') });
  assert.equal((await site.post('/', { headers, body: filePart('a', 'a') + END })).status, 500);
  assert.match(site.log.join(), /ENOTDIR/);
});
