import assert from 'node:assert/strict';
import { test } from 'node:test';
import { nginxSite } from '#packager/deploy/files/nginx-site';
import { needsServer, startServer } from '../support/server.mjs';

const tls = { certificate: '/cert.pem', key: '/key.pem' };
const site = (url, settings, hasIpv6 = false) =>
  nginxSite('shop-production', { url: new URL(url), maxBody: '1m', ...settings }, { folder: '/srv/shop', hasIpv6 });
const listens = (...args) => [...site(...args).matchAll(/listen (.*);/g)].map(([, value]) => value);

test('the site listens where its URL says', () => {
  assert.deepEqual(listens('http://a.example.com', {}, true), ['80', '[::]:80']);
  assert.deepEqual(listens('http://a.example.com:8080', { address: '::1' }), ['[::1]:8080']);
  assert.deepEqual(listens('https://a.example.com:8443', { tls }), ['8443 ssl']);
});

test('with TLS on its usual port, plain HTTP is redirected', needsServer('ip', 'curl', 'openssl'), async (t) => {
  const files = { certificate: '/etc/cert.pem', key: '/etc/key.pem' };
  const config = `user web; pid /run/own.pid; error_log /run/own.log; events {} http { access_log off; ${site('https://localhost', { tls: files }, true)} }`;
  const server = await startServer(t, { 'etc/nginx/own.conf': config });
  server.makeCertificate(files);
  // In a network of its own, which has only loopback, ports 80 and 443 are free.
  const visit = `ip link set lo up && nginx -c /etc/nginx/own.conf &&
    curl -sS --cacert ${files.certificate} -L -o /dev/null -w "%{url_effective} %{num_redirects}" "localhost/a?b=c"`;
  assert.equal(server.sh(`unshare --net sh -c '${visit}'`), 'https://localhost/a?b=c 1');
});

test('an https URL without a certificate is served on port 80, for a proxy in front', () => {
  assert.deepEqual(listens('https://a.example.com'), ['80']);
  assert.match(site('https://a.example.com'), /X-Forwarded-Proto https;/);
});
