import assert from 'node:assert/strict';
import { test } from 'node:test';
import { nginxSite } from '#packager/deploy/files/nginx-site';

const tls = { certificate: '/cert.pem', key: '/key.pem' };
const site = (url, settings, hasIpv6 = false) =>
  nginxSite('shop-production', { url: new URL(url), maxBody: '1m', ...settings }, { folder: '/srv/shop', hasIpv6 });
const listens = (...args) => [...site(...args).matchAll(/listen (.*);/g)].map(([, value]) => value);

test('the site listens where its URL says', () => {
  assert.deepEqual(listens('http://a.example.com', {}, true), ['80', '[::]:80']);
  assert.deepEqual(listens('http://a.example.com:8080', { address: '::1' }), ['[::1]:8080']);
  assert.deepEqual(listens('https://a.example.com:8443', { tls }), ['8443 ssl']);
});

test('with TLS on its usual port, plain HTTP is redirected', () => {
  assert.deepEqual(listens('https://a.example.com', { tls }), ['443 ssl', '80']);
  assert.match(site('https://a.example.com', { tls }), /return 308 https:\/\/a.example.com\$request_uri;/);
});

test('an https URL without a certificate is served on port 80, for a proxy in front', () => {
  assert.deepEqual(listens('https://a.example.com'), ['80']);
  assert.match(site('https://a.example.com'), /X-Forwarded-Proto https;/);
});
