import assert from 'node:assert/strict';
import { once } from 'node:events';
import { PassThrough, Readable, Writable } from 'node:stream';
import { buffer as collect } from 'node:stream/consumers';
import { finished, pipeline } from 'node:stream/promises';
import { describe, test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { BakedFile, diskSource, memorySource, ReadOnlyError } from 'baked-pack/runtime';
import fc from 'fast-check';
import { makeFolder } from '../../support/folders.mjs';
import { numbers } from '../fs-view/sample-files.mjs';

const contents = { empty: Buffer.alloc(0), small: Buffer.from('héllo ~~~???'), large: Buffer.from(numbers(30_000)) };
const sources = { memory: memorySource(contents), disk: diskSource(makeFolder(contents)) };
const open = (name, source = sources.memory) => new BakedFile(source.find(`/${name}`));

async function through(send) {
  const out = new PassThrough();
  return (await Promise.all([collect(out), send(out)]))[0];
}

const readers = {
  pipeline: (file) => through((out) => pipeline(file, out)),
  pipe: (file) => through((out) => file.pipe(out)),
  'for await': collect,
  Response: async (file) => Buffer.from(await new Response(file).arrayBuffer()),
  'Readable.toWeb': (file) => collect(Readable.toWeb(file)),
  webStream: (file) => collect(file.webStream()),
  writeTo: (file) => through((out) => file.writeTo(out, { end: true })),
  buffer: (file) => file.buffer(),
};

for (const [sourceName, source] of Object.entries(sources)) {
  describe(`from ${sourceName}`, () => {
    for (const [way, read] of Object.entries(readers)) {
      test(`${way} gives the content, and again after each rewind`, async () => {
        for (const [name, content] of Object.entries(contents)) {
          const file = open(name, source);
          for (let round = 0; round < 3; round++) {
            assert.ok(content.equals(await read(file)), `${name}, round ${round}`);
            file.rewind();
          }
        }
      });
    }

    test('any mix of reads, chunks and rewinds keeps one position', async () => {
      const step = fc.oneof(fc.constantFrom('chunk', 'rewind', 'rest', 'turn'), fc.nat(100_000));
      const property = fc.asyncProperty(fc.constantFrom('small', 'large'), fc.array(step), async (name, steps) => {
        const file = open(name, source);
        let position = 0;
        const expect = (bytes) => {
          assert.ok(bytes.equals(contents[name].subarray(position, position + bytes.length)));
          position += bytes.length;
        };
        for (const next of steps) {
          if (next === 'rewind') {
            file.rewind();
            position = 0;
          } else if (next === 'turn') await nextTurn();
          else if (typeof next === 'number') {
            const target = Buffer.alloc(next);
            assert.equal(file.read(target), Math.min(next, file.size - position));
            expect(target.subarray(0, file.size - position));
          } else {
            for await (const chunk of file) {
              expect(chunk);
              if (next === 'chunk') break;
            }
            if (next === 'rest') assert.equal(position, file.size);
          }
          assert.equal(file.position, position);
        }
        file.close();
      });
      await fc.assert(property, { seed: 2, numRuns: 150 });
    });

    test('a byte range is that slice of the content', async () => {
      const offset = fc.nat(contents.large.length + 10);
      const property = fc.asyncProperty(offset, offset, async (start, end) => {
        const [file, slice] = [open('large', source), contents.large.subarray(start, end)];
        const target = Buffer.alloc(slice.length);
        file.read(target, start);
        for (const bytes of [target, file.buffer(start, end), await collect(file.stream(start, end))]) {
          assert.ok(slice.equals(bytes));
        }
        assert.equal(file.position, 0);
      });
      await fc.assert(property, { seed: 3, numRuns: 40 });
    });
  });
}

test('a rewind inside a loop or a data listener starts again without a stray chunk', async () => {
  for (const name of ['small', 'large']) {
    const [looped, flowing] = [open(name), open(name)];
    const chunks = [];
    for await (const chunk of looped) if (chunks.push(chunk) === 1) looped.rewind();
    assert.ok(contents[name].equals(Buffer.concat(chunks.slice(1))), name);

    chunks.length = 0;
    flowing.on('data', (chunk) => chunks.push(chunk) === 1 && flowing.rewind());
    await finished(flowing);
    assert.ok(contents[name].equals(Buffer.concat(chunks.slice(1))), name);
  }
});

test('a stalled destination stops the reading', async () => {
  const file = open('large');
  const stalled = new Writable({ highWaterMark: 1, write: () => stalled.emit('stalled') });
  file.pipe(stalled);
  await once(stalled, 'stalled');
  for (let turn = 0; turn < 20; turn++) await nextTurn();
  assert.ok(file.position + file.readableLength < file.size / 2);
});

test('changing what a reader was given changes nothing for the next', async () => {
  const file = open('large');
  file.buffer().fill(0);
  for await (const chunk of file) chunk.fill(0);
  const vandal = new Writable({ write: (chunk, _encoding, done) => done(void chunk.fill(0)) });
  await file.writeTo(vandal, { stored: true });
  assert.ok(contents.large.equals(file.buffer()));
});

test('writeTo leaves the destination open, and rejects if it fails', async () => {
  const both = await through(async (out) => {
    await open('small').writeTo(out);
    await open('small').writeTo(out, { end: true });
  });
  assert.equal(`${both}`, `${contents.small}${contents.small}`);
  const broken = new Writable({ write: (_chunk, _encoding, done) => done(new Error('full')) });
  await assert.rejects(open('large').writeTo(broken), /full/);
});

test('text and toEncoded give the content', () => {
  assert.deepEqual([open('small').text(), open('small').toEncoded()], ['héllo ~~~???', 'aMOpbGxvIH5-fj8_Pw']);
});

test('write explains that the file was embedded', () => {
  assert.throws(() => open('small').write('x'), ReadOnlyError);
  assert.throws(() => open('small').write('x'), /"\/small" is read-only: it was embedded at build time/);
});

test('a closed file can be closed again, and says so when used', async () => {
  for (const close of ['close', Symbol.dispose, Symbol.asyncDispose]) {
    const file = open('small');
    await readers.pipeline(file);
    assert.equal(file.closed, false);
    await file[close]();
    await file[close]();
    assert.equal(file.closed, true);
    const methods = [
      'read',
      'write',
      'rewind',
      'buffer',
      'text',
      'toEncoded',
      'view',
      'stream',
      'pipe',
      Symbol.asyncIterator,
    ];
    for (const method of methods) assert.throws(() => file[method](), /stream is closed/, String(method));
  }
});

test('closing a file that is flowing fails its pipeline and nothing else', async () => {
  const file = open('large');
  const closer = new Writable({ write: (_chunk, _encoding, done) => setImmediate(done, file.close()) });
  await assert.rejects(pipeline(file, closer), { code: 'ERR_STREAM_PREMATURE_CLOSE' });
  await nextTurn();
});

test('an offset that is not a count of bytes is refused', () => {
  for (const offset of [-1, 0.5, Number.NaN])
    assert.throws(() => open('small').buffer(offset), /"start" must be a whole/);
});
