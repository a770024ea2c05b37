import assert from 'node:assert/strict';
import { test } from 'node:test';
import { csrf, sessions } from 'baked-pack/server';
import { cookieFrom, SECRET, startApp } from '../start-app.mjs';

async function visit(t) {
  const site = await startApp(t, (app) => {
    app.use(sessions({ secret: SECRET })).use({ except: ['POST /hook'] }, csrf());
    app.get('/token', (c) => c.csrfToken()).route(['POST', 'DELETE'], '/:action', () => 'done');
  });
  const page = await site.get('/token');
  return { site, token: page.text, headers: cookieFrom(page) };
}

test('a token passes in a form, an upload, JSON or a header, and is new each time', async (t) => {
  const { site, token, headers } = await visit(t);
  const second = (await site.get('/token', headers)).text;
  assert.notEqual(second, token);
  const body = new FormData();
  body.set('_csrf', token);
  assert.equal((await site.app.request('/save', { method: 'POST', headers, body })).status, 200);
  assert.equal((await site.post('/save', { headers, form: `_csrf=${second}` })).text, 'done');
  assert.equal((await site.post('/save', { headers, json: { _csrf: token } })).text, 'done');
  assert.equal((await site.send('DELETE', '/a', { headers: { ...headers, 'x-csrf-token': token } })).text, 'done');
  assert.equal((await site.post('/hook')).text, 'done');
});

test("no token, a wrong one or another session's is 403", async (t) => {
  const { site, token, headers } = await visit(t);
  const foreign = (await site.get('/token')).text;
  const attempts = [
    { headers },
    { headers, json: null },
    { headers, form: '_method=DELETE' },
    { form: `_csrf=${token}` },
    { form: '_csrf=' },
    ...['', foreign, token.slice(0, -4), `${token}AAAA`].map((given) => ({ headers, form: `_csrf=${given}` })),
  ];
  for (const attempt of attempts)
    assert.equal((await site.post('/save', attempt)).status, 403, JSON.stringify(attempt));
});
