import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { test } from 'node:test';
import zlib from 'node:zlib';
import { compress, responseCache } from 'baked-pack/server';
import { startApp, until } from '../start-app.mjs';

const DECODERS = { gzip: zlib.gunzipSync, br: zlib.brotliDecompressSync };
const GZIP = { 'accept-encoding': 'gzip' };
const page = (lines) => Array.from({ length: lines }, (_, index) => `Line ${index} é\n`);
const PAGE = page(500).join('');

test('text of any size and streams come in the best coding that the client takes', async (t) => {
  const site = await startApp(t, (app) => {
    app.use(compress(), responseCache({ rules: [{ path: '/text/*' }] }));
    app.get('/text/:lines', (c) => c.setHeader('ETag', '"a"').text(page(Number(c.params.lines)).join('')));
    app.get('/stream/:lines', (c) =>
      c.setHeader('ETag', '"a"').send(Readable.from(page(Number(c.params.lines))), 'text/csv'),
    );
  });
  for (const [kind, lines] of [
    ['text', 500],
    ['text', 50_000],
    ['stream', 5000],
  ]) {
    const whole = page(lines).join('');
    for (const [accepted, coding] of [
      ['gzip, br', 'br'],
      ['GZIP, br;q=0', 'gzip'],
    ]) {
      const { headers, bytes } = await site.get(`/${kind}/${lines}`, { 'accept-encoding': accepted });
      assert.deepEqual([headers['content-encoding'], headers.vary, headers.etag], [coding, 'Accept-Encoding', 'W/"a"']);
      assert.ok(String(DECODERS[coding](bytes)) === whole && bytes.length < whole.length / 2, `${kind} ${coding}`);
      const head = await site.send('HEAD', `/${kind}/${lines}`, { headers: { 'accept-encoding': accepted } });
      assert.deepEqual(
        [head.headers['content-encoding'], head.headers['content-length']],
        [coding, headers['content-length']],
      );
    }
    const plain = await site.get(`/${kind}/${lines}`);
    assert.deepEqual([plain.text === whole, plain.headers.vary, plain.headers.etag], [true, 'Accept-Encoding', '"a"']);
  }
});

test('what is small, binary, coded, partial or marked no-transform is left alone', async (t) => {
  const handlers = [
    () => 'small',
    (c) => c.send(Buffer.from(PAGE), 'image/png'),
    (c) => c.setHeader('Content-Encoding', 'own').text(PAGE),
    (c) => c.status(206).setHeader('Content-Range', 'bytes 0-6389/9000').text(PAGE),
    (c) => c.setHeader('Cache-Control', 'no-transform').text(PAGE),
  ];
  const site = await startApp(t, (app) => app.use(compress()).get('/:index', (c) => handlers[c.params.index](c)));
  for (const index of handlers.keys()) assert.equal((await site.get(`/${index}`, GZIP)).text, index ? PAGE : 'small');
  assert.throws(() => compress({ threshold: '1kb' }), /"threshold" is "1kb"/);
});

test('a stream arrives as it is made, and is closed when the client leaves', async (t) => {
  for (const [coding, decoder] of [
    ['gzip', zlib.createGunzip()],
    ['br', zlib.createBrotliDecompress()],
  ]) {
    const source = new PassThrough();
    const site = await startApp(t, (app) =>
      app.use(compress()).get('/', (c) => c.send(source, 'application/x-ndjson')),
    );
    source.write('1\n');
    const request = http.get(site.url, { headers: { 'accept-encoding': coding } });
    const [response] = await once(request, 'response');
    assert.equal(String(await once(response.on('error', () => {}).pipe(decoder), 'data')), '1\n');
    source.write('2\n');
    assert.equal(String(await once(decoder, 'data')), '2\n');
    request.destroy();
    await until(() => source.destroyed);
    assert.deepEqual(site.log, []);
  }
});

test('a stream that fails at once gets a readable error page, and one that fails later is cut', async (t) => {
  async function* failing(first) {
    yield* first;
    await new Promise((resolve) => setTimeout(resolve, 200));
    yield 404;
  }
  const site = await startApp(t, (app) => {
    app.use(compress()).get('/', (c) => c.send(failing(c.query.first ?? []), 'text/plain'));
  });
  assert.equal((await site.get('/', GZIP)).text, 'Internal Server Error\n');
  await assert.rejects(site.get('/?first=a', GZIP), /aborted/);
});
