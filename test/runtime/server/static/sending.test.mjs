import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { serveStatic } from 'baked-pack/server';
import { connect, expect, open, start, startSite, until } from './client.mjs';
import { noise, PAGE, prose, watchedSource } from './sources.mjs';

const large = prose(400_000);
const request = 'GET /a.txt HTTP/1.1\r\nHost: x\r\n\r\n';
const broken = () => {
  throw new Error('secret detail');
};

/** A file that is larger than any socket's buffers, and counts how much of it was read. */
function endlessSource() {
  const stream = () => {
    const endless = new Readable({
      read() {
        source.bytesRead += large.length;
        this.push(large);
      },
    });
    source.streams.push(endless);
    return endless;
  };
  const source = watchedSource({ '/a.txt': large }, { change: () => ({ size: 2 ** 40, stream }) });
  return Object.assign(source, { bytesRead: 0 });
}

test('other methods and misses go to the next handler, or get 405 and 404', async (t) => {
  const source = watchedSource({ '/app/a.txt': 'a', '/index.html': 'home' });
  const before = (options) => {
    const serve = serveStatic({ source, ...options });
    return start(t, (request, response) => serve(request, response, () => response.writeHead(418).end()));
  };
  const [passing, closed, last] = [await before({}), await before({ fallthrough: false }), await startSite(t, source)];
  for (const method of ['POST', 'PUT', 'DELETE', 'OPTIONS']) {
    expect(await passing('/app/a.txt', {}, method), 418);
    for (const get of [closed, last]) expect(await get('/app/a.txt', {}, method), 405, { allow: 'GET, HEAD' });
  }
  expect(await passing('/missing', PAGE), 418);
  expect(await closed('/missing'), 404);
  expect(await (await before({ spa: true }))('/missing', PAGE), 200);
  expect(await (await before({ fallthrough: false, prefix: '/static' }))('/api', {}, 'POST'), 418);
});

test('a source that fails gives 500 with no detail, and the server stays up', async (t) => {
  const logged = t.mock.method(console, 'error', () => {});
  const changes = {
    '/small.txt': { read: broken },
    '/large.txt': { stream: broken },
    '/late.txt': { stream: () => new Readable({ read: broken }) },
  };
  const files = { '/small.txt': prose(777), '/large.txt': large, '/late.txt': large, '/good.txt': 'good' };
  const watched = watchedSource(files, { change: ({ path }) => changes[path] });
  const get = await startSite(t, { ...watched, find: (path) => (path === '/lost' ? broken() : watched.find(path)) });
  for (const path of ['/lost', ...Object.keys(changes)]) {
    assert.equal(expect(await get(path), 500, { etag: undefined }).text, 'Internal Server Error\n');
  }
  assert.equal(logged.mock.callCount(), 4);
  assert.equal((await get('/good.txt')).text, 'good');
});

test('a header that the hook spoils gives 500 and is not sent', async (t) => {
  t.mock.method(console, 'error', () => {});
  const get = await startSite(t, watchedSource({ '/a.txt': large }), { headers: () => ({ 'X-A': 'a\r\nX-B: b' }) });
  expect(await get('/a.txt'), 500, { 'x-b': undefined });
});

test('a file that shrinks or grows while it is sent breaks the connection, and passes for no whole file', async (t) => {
  t.mock.method(console, 'error', () => {});
  for (const chunks of [[large.subarray(1)], [large.subarray(1), large]]) {
    const get = await startSite(
      t,
      watchedSource({ '/a.txt': large }, { change: () => ({ stream: () => Readable.from(chunks) }) }),
    );
    await assert.rejects(get('/a.txt'), { code: 'ECONNRESET' });
  }
});

test('a client that leaves closes the file', async (t) => {
  const source = endlessSource();
  const { port } = await startSite(t, source);
  (await open(port, '/a.txt')).destroy();
  await until(() => source.streams[0].destroyed);
});

test('a client that leaves before the first byte is found closes the file', async (t) => {
  const seeking = new Readable({ read() {} });
  const { port } = await startSite(
    t,
    watchedSource({ '/a.txt': large }, { change: () => ({ stream: () => seeking }) }),
  );
  const socket = await connect(port, request);
  await until(() => seeking.listenerCount('readable') > 0);
  socket.destroy();
  await until(() => seeking.destroyed);
});

test('a client that stops reading holds up the file, and is dropped by a timeout', async (t) => {
  const source = endlessSource();
  const { port, server } = await startSite(t, source);
  const [[accepted], client] = await Promise.all([once(server, 'connection'), connect(port, request)]);
  await until(() => accepted.timeout > 0);
  assert.equal(accepted.timeout, 30_000);
  accepted.setTimeout(50);
  await until(() => accepted.destroyed && source.streams[0].destroyed);
  assert.ok(source.bytesRead < 100_000_000);
  client.destroy();
});

test('the timeout for stalls ends with its response', async (t) => {
  const serve = serveStatic({ source: watchedSource({ '/a.txt': large }) });
  const { port } = await start(t, (request, response) =>
    serve(request, response, () =>
      setImmediate(async () => {
        await until(() => response.socket);
        response.end(`timeout ${request.socket.timeout}`);
      }),
    ),
  );
  const socket = await connect(port, `${request}GET /next HTTP/1.0\r\n\r\n`);
  assert.match(
    Buffer.concat(await socket.toArray())
      .toString()
      .slice(-20),
    /timeout 0$/,
  );
});

test('pipelined requests open one file at a time', async (t) => {
  const source = endlessSource();
  const { port } = await startSite(t, source);
  const socket = await connect(port, request.repeat(200));
  await once(socket, 'data');
  socket.destroy();
  await until(() => source.streams[0].destroyed);
  assert.equal(source.streams.length, 1);
});

test('a client that piles up waiting requests loses its connection', async (t) => {
  const { port } = await startSite(t, endlessSource());
  const socket = await connect(port, request.repeat(300));
  await until(() => socket.resume().destroyed);
});

test('pipelined requests are all answered, in order', async (t) => {
  const { port } = await startSite(t, watchedSource({ '/a.txt': large }));
  const socket = await connect(port, `${request.repeat(3)}GET /missing HTTP/1.0\r\n\r\n`);
  const bodies = Buffer.concat(await socket.toArray())
    .toString()
    .split(/HTTP\/1.1 .*?\r\n\r\n/s);
  assert.deepEqual(bodies, ['', ...Array(3).fill(large.toString()), 'Not Found\n']);
});

test('a stored file that is longer than one write arrives whole', async (t) => {
  const content = noise(9_000_000);
  const get = await startSite(t, watchedSource({ '/a.bin': content }));
  assert.ok((await get('/a.bin')).body.equals(content));
});

test('middleware that wraps write or end gets copies', async (t) => {
  const files = { '/small.bin': noise(100), '/large.bin': noise(300_000), '/cached.txt': prose(901) };
  const serve = serveStatic({ source: watchedSource(files) });
  const get = await start(t, (request, response) => {
    for (const name of request.headers.wrap?.split(',') ?? []) {
      const original = response[name];
      response[name] = (chunk) => original.call(response, chunk?.fill(0));
    }
    serve(request, response);
  });
  for (const [path, content] of Object.entries(files)) {
    for (const wrap of ['write', 'end']) await get(path, { wrap, range: 'bytes=1-' });
    assert.ok((await get(path, { wrap: 'write,end' })).body.equals(Buffer.alloc(content.length)));
    assert.ok((await get(path)).body.equals(content));
  }
});

test('a client is not dropped for a source that is slow', async (t) => {
  const slow = new Readable({ read() {} });
  const source = watchedSource({ '/a.txt': large }, { change: () => ({ stream: () => slow }) });
  const { port, server } = await startSite(t, source);
  slow.push(large.subarray(0, 10));
  const [[accepted], response] = await Promise.all([once(server, 'connection'), open(port, '/a.txt')]);
  await once(accepted.setTimeout(1), 'timeout');
  accepted.setTimeout(0);
  slow.push(large.subarray(10));
  slow.push(null);
  assert.ok(Buffer.concat(await response.toArray()).equals(large));
});

test('a wrapper of write that returns nothing does not hold up the body', async (t) => {
  const serve = serveStatic({ source: watchedSource({ '/a.txt': large }) });
  const get = await start(t, (request, response) => {
    const write = response.write.bind(response);
    response.write = (chunk) => void write(chunk);
    serve(request, response);
  });
  assert.ok((await get('/a.txt')).body.equals(large));
  assert.match((await get('/a.txt', { range: 'bytes=0-3,7-10' })).text, /line.*line.*--\r\n$/s);
});
