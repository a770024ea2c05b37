import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startApp } from '../start-app.mjs';

function build(app) {
  const echo = async (c) => ({
    method: c.method,
    body: await c.body(),
    sizes: (await c.files()).map(({ size }) => size),
  });
  app.route(['GET', 'POST', 'PUT', 'DELETE'], '/item', echo);
  app.before({ only: ['DELETE /locked'] }, (c) => c.halt(403)).delete('/locked', () => 'deleted');
}

test('_method in a form or a query turns a POST into another method, and leaves the body whole', async (t) => {
  const site = await startApp(t, build);
  const long = 'x'.repeat(300_000);
  const { method, body } = (await site.post('/item', { form: `text=${long}&_method=put` })).json();
  assert.deepEqual([method, body.text === long], ['PUT', true]);
  assert.equal((await site.post('/item?_method=DELETE')).json().method, 'DELETE');
  assert.deepEqual((await site.post('/item', { form: 'a=1' })).json(), { method: 'POST', body: { a: '1' }, sizes: [] });
  assert.deepEqual((await site.post('/item', { form: '' })).json(), { method: 'POST', body: {}, sizes: [] });
});

test('_method works in a form with files', async (t) => {
  const site = await startApp(t, build);
  const body = new FormData();
  body.set('_method', 'PUT');
  body.set('file', new Blob([Buffer.alloc(1_000_000)]), 'a.bin');
  const response = await site.app.request('/item', { method: 'POST', body });
  assert.deepEqual(await response.json(), { method: 'PUT', body: { _method: 'PUT' }, sizes: [1_000_000] });
});

test('_method never applies to a GET, never makes one, and passes the guards of its method', async (t) => {
  const site = await startApp(t, build);
  assert.equal((await site.get('/item?_method=DELETE')).json().method, 'GET');
  assert.equal((await site.post('/item', { form: '_method=GET' })).json().method, 'POST');
  assert.equal((await site.post('/locked', { form: '_method=DELETE' })).status, 403);
});

test('a form over the limit is still 413', async (t) => {
  const site = await startApp(t, build, { bodyLimit: 1000 });
  assert.equal((await site.post('/item', { form: `a=${'x'.repeat(500_000)}` })).status, 413);
});

test('what looks like a _method field inside a file or another field is none', async (t) => {
  const site = await startApp(t, build);
  const fake = '\r\n--other\r\nContent-Disposition: form-data; name="_method"\r\n\r\nDELETE\r\n--other--\r\n';
  for (const [name, value] of [
    ['file', new Blob([fake])],
    ['text', fake],
    ['_method', new Blob(['DELETE'])],
  ]) {
    const body = new FormData();
    body.set(name, value);
    assert.equal((await (await site.app.request('/item', { method: 'POST', body })).json()).method, 'POST', name);
  }
});
