import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { diskSource, memorySource } from 'baked-pack/runtime';
import { serveStatic } from 'baked-pack/server';
import fc from 'fast-check';
import { createSite } from '#runtime/server/static/site';
import { makeFolder, withLinks } from '../../../support/folders.mjs';
import { isWindows } from '../../../support/programs.mjs';
import { expect, startSite } from './client.mjs';
import { PAGE } from './sources.mjs';

/** Windows allows no "?" in a file's name. */
const SIGNS = isWindows ? '#' : '?#';
const files = {
  'index.html': 'home',
  'about.html': 'about',
  'about/team.html': 'team',
  'docs/index.html': 'docs',
  'docs/start.html': 'start',
  'bare/note.txt': 'note',
  'caf\u00e9/index.html': 'composed',
  'nai\u0308ve.txt': 'decomposed',
  '%41.txt': 'percent',
  [`a+b c${SIGNS}.txt`]: 'signs',
};
const sources = { memory: () => memorySource(files), disk: () => diskSource(makeFolder(files)) };

for (const [kind, source] of Object.entries(sources)) {
  test(`each segment is decoded once and compared in NFC (${kind})`, async (t) => {
    const get = await startSite(t, source());
    const found = {
      '/': 'home',
      '/?a=/b': 'home',
      '/d%6Fcs/': 'docs',
      '/caf%C3%A9/': 'composed',
      '/cafe%CC%81/': 'composed',
      '/na%c3%afve.txt': 'decomposed',
      '/%2541.txt': 'percent',
      [`/a+b%20c${encodeURIComponent(SIGNS)}.txt`]: 'signs',
      '/about.html?%zz': 'about',
      'http://example.test/docs/?a': 'docs',
      'http://example.test': 'home',
    };
    for (const [target, text] of Object.entries(found)) assert.equal((await get(target)).text, text, target);
  });

  test(`a file has no second name (${kind})`, async (t) => {
    const get = await startSite(t, source());
    const others = ['/%41.txt', '/bare%2Fnote.txt', '/bare%5Cnote.txt', '//bare/note.txt', '/bare//note.txt'];
    const dotted = ['/./about.html', '/docs/../about.html', '/docs/%2e%2E/about.html', '/about.html/', '/about.html/.'];
    for (const target of [...others, ...dotted, '/about', '/bare', '/bare/', '/__proto__', `/${'a'.repeat(5000)}`]) {
      assert.equal((await get(target)).status, 404, target);
    }
  });
}

test('broken escapes, bytes that are no UTF-8, and NUL get 400', async (t) => {
  const get = await startSite(t, memorySource(files));
  for (const target of ['/%', '/%4', '/%zz/a', '/%ff', '/%c0%af', '/%ed%a0%80', '/about.html%00', '/../%']) {
    assert.equal((await get(target)).status, 400, target);
  }
});

test('a disk source serves no dotfile and nothing outside its root', withLinks, async (t) => {
  const folder = makeFolder({
    'secret.txt': 'secret',
    'site/.env': 'secret',
    'site/.well-known/security.txt': 'contact',
    'site/out.txt': { link: '../secret.txt' },
    'site/up': { link: '..' },
  });
  const get = await startSite(t, diskSource(path.join(folder, 'site')), { listings: true });
  for (const target of ['/.env', '/out.txt', '/up/secret.txt', '/up/', '/../secret.txt', '/..%2fsecret.txt']) {
    assert.equal((await get(target)).status, 404, target);
  }
  assert.equal((await get('/.well-known/security.txt')).text, 'contact');
  assert.deepEqual((await get('/')).text.match(/href="[^"]*"/g), ['href="./.well-known/"']);
});

test('a folder is redirected to its slash, escaped and with its query', async (t) => {
  const get = await startSite(t, memorySource({ ...files, '\\evil.test/index.html': '' }));
  expect(await get('/docs?a=1&b=%2F'), 301, { location: '/docs/?a=1&b=%2F', 'cache-control': 'no-cache' });
  expect(await get('/caf%C3%A9'), 301, { location: '/caf%C3%A9/' });
  expect(await get('/docs?"<%>'), 301, { location: '/docs/?%22%3C%25%3E' });
  expect(await get('http://evil.test/docs'), 301, { location: '/docs/' });
});

test('whatever the target, a redirect stays on the site and the source gets a clean path', () => {
  const asked = [];
  const find = (name) => void asked.push(name);
  const site = createSite({ source: { find, isFolder: () => true, readFolder: () => [] }, listings: true });
  const piece = fc.constantFrom('/', '\\', '.', '%2e', '%2f', '%5c', '%', '%00', '?', '#', '@', ':', 'a', '\t', '\xe9');
  let redirects = 0;
  const holds = (pieces) => {
    const location = site.answer({ method: 'GET', url: `/${pieces.join('')}`, headers: {} }).headers.Location;
    for (const name of asked.splice(0)) assert.doesNotMatch(name, /\/\.{0,2}(?:\/|$)|\0/);
    if (location === undefined) return;
    redirects++;
    assert.match(location, /^[!-~]+$/);
    assert.equal(new URL(location, 'http://site.test/').host, 'site.test');
  };
  fc.assert(fc.property(fc.array(piece, { maxLength: 6 }), holds), { seed: 1, numRuns: 3000 });
  assert.ok(redirects > 100);
});

test('a prefix moves the files, and ends at a whole segment', async (t) => {
  const get = await startSite(t, memorySource(files), { prefix: '/my site/v1/' });
  assert.equal((await get('/my%20site/v1/docs/')).text, 'docs');
  expect(await get('/my%20site/v1?a'), 301, { location: '/my%20site/v1/?a' });
  expect(await get('/my%20site/v1/docs'), 301, { location: '/my%20site/v1/docs/' });
  for (const target of ['/docs/', '/my%20site/', '/my%20site/v1about.html']) expect(await get(target), 404);
});

test('the index file can be another, or none', async (t) => {
  const other = await startSite(t, memorySource(files), { index: 'start.html' });
  assert.equal((await other('/docs/')).text, 'start');
  const none = await startSite(t, memorySource(files), { index: false });
  expect(await none('/docs/'), 404);
  expect(await none('/docs'), 404);
});

test('clean URLs find a page without its extension, also beside a folder of that name', async (t) => {
  const get = await startSite(t, memorySource(files), { cleanUrls: true });
  for (const target of ['/about', '/about.html']) assert.equal((await get(target)).text, 'about');
  assert.equal((await get('/about/team')).text, 'team');
  expect(await get('/docs'), 301, { location: '/docs/' });
  expect(await get('/bare/note'), 404);
});

test('a listing keeps names as text, and its links lead to the files', async (t) => {
  const names = ['"><img src=x onerror=alert(1)>', "a&b'#?.txt", 'javascript:alert(1)'];
  const source = memorySource(Object.fromEntries([...names, 'z/z'].map((name) => [`/<b>/${name}`, name])));
  const get = await startSite(t, source, { listings: true });
  expect(await get('/%3Cb%3E'), 301, { location: '/%3Cb%3E/' });
  const { text } = expect(await get('/%3Cb%3E/'), 200, { 'content-type': 'text/html; charset=utf-8' });
  assert.doesNotMatch(text, /<img|<b>/);
  const links = [...text.matchAll(/href="([^"]*)"/g)].map(([, link]) => link.replaceAll('&#39;', "'"));
  assert.deepEqual(links.slice(0, 2), ['../', './z/']);
  const bodies = links.slice(2).map(async (link) => (await get(new URL(link, 'http://x/<b>/').pathname)).text);
  assert.deepEqual(await Promise.all(bodies), names);
});

test('404.html is the body of a miss, and no condition or range changes its status', async (t) => {
  const get = await startSite(t, memorySource({ '404.html': 'lost' }));
  const response = await get('/nothing', { 'if-none-match': '*', range: 'bytes=0-1' });
  expect(response, 404, { 'content-type': 'text/html; charset=utf-8', etag: undefined, 'cache-control': 'no-cache' });
  assert.equal(response.text, 'lost');
});

test('a single-page app gives its page to navigations alone', async (t) => {
  const get = await startSite(t, memorySource(files), { spa: true });
  const vary = 'Accept, Sec-Fetch-Dest, Sec-Fetch-Mode';
  const made = (dest, mode) => ({ ...PAGE, 'sec-fetch-dest': dest, 'sec-fetch-mode': mode });
  for (const headers of [
    PAGE,
    made('document', 'navigate'),
    made('iframe', 'navigate'),
    made('empty', 'same-origin'),
  ]) {
    assert.equal(expect(await get('/orders/1.5', headers), 200, { vary, 'cache-control': 'no-cache' }).text, 'home');
  }
  const accepts = ['*/*', 'application/json', 'text/html;q=0', 'text/*'].map((accept) => ({ accept }));
  for (const headers of [{}, ...accepts, made('script', 'no-cors'), made('empty', 'cors')]) {
    expect(await get('/api/orders', headers), 404, { vary });
  }
  for (const target of ['/bare', '/bare/', '/search/a%2Fb?.x']) assert.equal((await get(target, PAGE)).text, 'home');
  for (const target of ['/.env', '/.well-known/x', '/%2e%2e/x']) expect(await get(target, PAGE), 404);
  assert.equal((await get('/about.html', PAGE)).text, 'about');
  expect(await get('/orders', PAGE, 'POST'), 405);
  expect(await get('/orders', { ...PAGE, 'if-none-match': (await get('/')).headers.etag }), 304, { vary });
});

test('a single-page app keeps to its prefix', async (t) => {
  const get = await startSite(t, memorySource(files), { spa: true, prefix: '/app' });
  assert.equal((await get('/app/orders', PAGE)).text, 'home');
  expect(await get('/orders', PAGE), 404);
});

test('a wrong option is refused with its remedy', () => {
  const source = memorySource({});
  const refused = (options, message) => assert.throws(() => serveStatic({ source, ...options }), { message });
  refused({ source: './public' }, 'The "source" option is no file source. For a folder, pass diskSource(folder).');
  refused({ maxAge: '1d' }, 'The maxAge "1d" is no whole number of seconds. Write it like 3600, or pass false.');
  refused({ prefix: '/a/../b' }, 'The prefix "/a/../b" is no plain URL path. Write it like "/static".');
  refused({ index: '../x' }, 'The index "../x" is no file name. Write it like "index.html", or pass false.');
  refused({ overlay: 'absent' }, 'The overlay folder "absent" does not exist. Create it, or name another.');
});
