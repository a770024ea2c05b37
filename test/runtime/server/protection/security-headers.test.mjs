import assert from 'node:assert/strict';
import { test } from 'node:test';
import { securityHeaders } from 'baked-pack/server';
import { startApp } from '../start-app.mjs';

const start = (t, options) =>
  startApp(t, (app) => app.use(securityHeaders(options)).get('/', () => 'a'), {
    files: { '/a.txt': 'a' },
    trustProxy: 1,
  });
const TLS = { 'x-forwarded-proto': 'https' };

test('pages, files and errors get the headers, and those about HTTPS only under TLS', async (t) => {
  const site = await start(t);
  for (const target of ['/', '/a.txt', '/none', '/%']) {
    const { headers } = await site.get(target);
    assert.match(headers['content-security-policy'], /default-src 'self'/);
    assert.doesNotMatch(headers['content-security-policy'], /upgrade-insecure/);
    const others = ['x-frame-options', 'x-content-type-options', 'x-powered-by', 'strict-transport-security'];
    assert.deepEqual(
      others.map((name) => headers[name]),
      ['SAMEORIGIN', 'nosniff', undefined, undefined],
    );
  }
  const { headers } = await site.get('/', TLS);
  assert.equal(headers['strict-transport-security'], 'max-age=31536000; includeSubDomains');
  assert.match(headers['content-security-policy'], /upgrade-insecure-requests/);
});

test('directives and headers can be changed or dropped', async (t) => {
  const contentSecurityPolicy = { 'img-src': ['https:'], scriptSrc: ["'none'"], 'form-action': null };
  const changed = { 'referrer-policy': 'origin', 'X-Frame-Options': false };
  const { headers } = await (await start(t, { contentSecurityPolicy, hsts: 60, headers: changed })).get('/', TLS);
  assert.match(headers['content-security-policy'], /img-src https:;.*script-src 'none'/);
  assert.doesNotMatch(headers['content-security-policy'], /form-action/);
  assert.deepEqual([headers['referrer-policy'], headers['x-frame-options']], ['origin', undefined]);
  assert.match(headers['strict-transport-security'], /^max-age=60;/);
  const bare = (await (await start(t, { contentSecurityPolicy: false, hsts: false })).get('/', TLS)).headers;
  assert.deepEqual([bare['content-security-policy'], bare['strict-transport-security']], [undefined, undefined]);
  assert.throws(() => securityHeaders({ contentSecurityPolicy: { 'img-src': ['a; script-src *'] } }), /img-src/);
});
