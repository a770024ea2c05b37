import assert from 'node:assert/strict';
import { test } from 'node:test';
import { basicAuth } from 'baked-pack/server';
import { startApp } from '../start-app.mjs';

const as = (credentials) => ({ authorization: `basic ${Buffer.from(credentials).toString('base64')}` });

test('only the right name and password reach routes and files', async (t) => {
  const auth = basicAuth({ users: { ann: 'pä:ss', bo: 'other' }, realm: 'The "shop"\r\n' });
  const site = await startApp(t, (app) => app.use(auth).get('/', (c) => c.state.basicAuthUser), {
    files: { '/a.txt': 'a' },
  });
  assert.equal((await site.get('/', as('ann:pä:ss'))).text, 'ann');
  assert.equal((await site.get('/a.txt', as('ann:pa\u0308:ss'))).text, 'a');
  const wrong = ['ann:other', 'ann:pä', 'ann', ':', '', 'constructor:undefined'].map(as);
  for (const headers of [{}, { authorization: 'Bearer x' }, ...wrong]) {
    for (const target of ['/', '/a.txt', '/none']) {
      const response = await site.get(target, headers);
      assert.equal(response.status, 401);
      assert.equal(response.headers['www-authenticate'], 'Basic realm="The \\"shop\\"??", charset="UTF-8"');
    }
  }
});

test('verify decides, and only true lets in', async (t) => {
  const verify = async (user, password) => (user === 'vague' ? {} : password === 'right');
  const site = await startApp(t, (app) => app.get('/', basicAuth({ verify }), () => 'in'));
  const statuses = [];
  for (const given of ['a:right', 'a:wrong', 'vague:right']) statuses.push((await site.get('/', as(given))).status);
  assert.deepEqual(statuses, [200, 401, 401]);
});

test('a password that is not set is an error at start', () => {
  assert.throws(() => basicAuth({ users: { ann: undefined } }), /no password for "ann"/);
  assert.throws(() => basicAuth({}), /needs "users" or "verify"/);
});
