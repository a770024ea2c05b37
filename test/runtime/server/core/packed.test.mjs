import assert from 'node:assert/strict';
import { test } from 'node:test';
import { packFiles, serve } from '../../../support/executables.mjs';

const APP = `
import path from 'node:path';
import { assets } from 'baked-pack/runtime';
import { createApp, responseCache, sessions } from 'baked-pack/server';

const app = createApp();
app.use(sessions({ secret: process.env.SECRET }));
app.use(responseCache({ dir: 'cache', rules: [{ path: /^\\/report/, ttl: 60 }] }));
app.get('/hello/:name', (c) => \`Hello \${c.params.name}\`);
app.post('/echo', async (c) => ({ query: c.query, body: await c.body() }));
app.get('/report', () => ({ made: Math.random() }));
app.get('/count', (c) => (c.session.count = (c.session.count ?? 0) + 1));
app.get('/view', (c) => c.render('page', { name: '<b>' }));
app.get('/asset', (c) => c.sendFile(assets.get('/long.txt'), { download: true }));
app.get('/private/*name', (c) => c.sendFile(c.params.name, { root: path.join(import.meta.dirname, 'private') }));
app.get('/bug', () => { throw new Error('the detail'); });
await app.run();`;

const LONG = '0123456789'.repeat(1000);
const packWith = (manual) =>
  packFiles(
    { 'index.mjs': APP, 'public/long.txt': LONG, 'views/page.eta': '<p><%= it.name %>', 'private/manual.txt': manual },
    ['index.mjs', '--assets', 'public', '--include', 'views', '--include', 'private'],
  );

test('in an executable, an app has its routes, views and files, and is in production', async (t) => {
  const options = { env: { SECRET: 'x'.repeat(32) } };
  const { url } = await serve(t, packWith(LONG), [], options);
  const get = (target, headers) => fetch(url + target, { headers });
  const text = async (...request) => (await get(...request)).text();

  assert.equal(await text('/hello/Zo%C3%AB'), 'Hello Zoë');
  const echoed = await fetch(`${url}/echo?a=1`, { method: 'POST', body: new URLSearchParams('likes[]=tea') });
  assert.deepEqual(await echoed.json(), { query: { a: '1' }, body: { likes: ['tea'] } });
  assert.equal(await text('/report'), await text('/report'));
  assert.equal(await text('/count', { cookie: (await get('/count')).headers.get('set-cookie').split(';')[0] }), '2');
  assert.equal(await text('/view'), '<p>&lt;b&gt;');
  assert.equal(await text('/bug'), 'Internal Server Error\n');
  for (const target of ['/long.txt', '/asset', '/private/manual.txt']) {
    const response = await get(target);
    assert.deepEqual([response.headers.get('content-encoding'), await response.text()], ['gzip', LONG], target);
    assert.equal(await text(target, { range: 'bytes=12-14' }), '234');
  }
  for (const target of ['/views/page.eta', '/index.mjs', '/private/none', '/private/..%2Fviews/page.eta']) {
    assert.equal((await get(target)).status, 404, target);
  }

  const etag = (await get('/private/manual.txt')).headers.get('etag');
  const next = await serve(t, packWith(LONG.replace('0', '!')), [], options);
  assert.equal((await fetch(`${next.url}/private/manual.txt`, { headers: { 'if-none-match': etag } })).status, 200);
});
