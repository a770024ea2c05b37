import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { readDeployConfig } from '#packager/deploy/config/read-config';
import { makeFolder, writeFiles } from '../../../support/folders.mjs';

const folder = makeFolder();
const read = (content) => readDeployConfig(path.join(writeFiles(folder, { 'deploy.yml': content }), 'deploy.yml'));
const MINIMAL = 'name: shop\nenvironments:\n  production:\n    host: web1.example.com\n';

test('a name and a host are enough', () => {
  const { environments, ...config } = read(MINIMAL);
  assert.deepEqual([config.app, config.keep, config.timeouts.stop], [folder, 5, 30]);
  assert.deepEqual([environments[0].folder, environments[0].site], ['/srv/shop-production', undefined]);
});

test('values stay as typed, and environments can share settings', () => {
  const { environments, variables } = read(`name: shop
variables: [API_KEY, SESSION_SECRET: generate]
environments:
  production: &usual
    host: web1.example.com
    branch: 1.10
    url: https://B\u00fccher.example.com/
    dns: { provider: gandi, zone: example.com }
  staging:
    <<: *usual
    branch: no
    folder: ~/apps/shop/
    database: mariadb
`);
  const [production, staging] = environments;
  assert.deepEqual([production.branch, staging.branch, staging.host], ['1.10', 'no', 'web1.example.com']);
  assert.deepEqual([staging.folder, staging.database.name, staging.database.port], ['apps/shop', 'shop_staging', 3306]);
  assert.deepEqual([production.dns.name, production.dns.target], ['xn--bcher-kva', 'web1.example.com.']);
  assert.deepEqual(variables, [
    { name: 'API_KEY', generated: false },
    { name: 'SESSION_SECRET', generated: true },
  ]);
});

test('a BOM, CRLF and UTF-16 make no difference', () => {
  const text = `${MINIMAL}migrate: |\n  echo caf\u00e9\n  app migrate\n`;
  const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;
  for (const saved of [windows, Buffer.from(windows, 'utf16le')]) assert.deepEqual(read(saved), read(text));
});

const MISTAKES = [
  ['    hots: a', /:5: There is no setting "hots" here/, /Did you mean "host"/],
  ['    host: b', /:5: "host" is set twice/],
  ['\tport: 22', /:5: Tabs are not allowed/],
  ['    port: 70000', /:5: "port" can't be "70000"/, /1 to 65535/],
  ['    user:', /:5: "user" has no value/],
  ['    user: -v', /:5: "user" can't be/],
  ['    user: [a, b]', /:5: "user" must be one value/],
  ['    branch: *main', /:5: "\*main" names no anchor/],
  ...['/srv/$HOME', "/srv/it's", '/srv/a\\nb', '/srv/50%', '/srv/a:b', '/srv/../etc', '/', '~'].map((name) => [
    `    folder: "${name}"`,
    /:5: "folder" can't be/,
  ]),
  ['    url: shop.example.com', /:5: "url" can't be/],
  ['    url: http://a;b.example.com', /:5: "url" can't be/],
  ['    url: http://me:hunter2@example.com', /:5: "url" holds a user or a password.$/],
  ['    url: http://a.example.com\n    tls: { key: /k, certificate: /c }', /:6: "tls" is set, but "url" is not https/],
  ['    target: macos-arm64', /:5: "target" can't be/],
  ['    database: postgres', /:5: "database" can't be/, /Did you mean "postgresql"/],
  [`    database:\n      kind: mariadb\n      name: "a'; DROP"`, /:7: "name" can't be/],
  ['    url: http://example.com\n    dns: { provider: ovh, zone: example.com }', /:6: .* the top of its zone/],
  ['    url: http://a.example.org\n    dns: { provider: ovh, zone: example.com }', /:6: .* is not in the zone/],
  ['  staging:\n    user: me', /:5: "staging" has no "host"/],
  ['  staging:\n    host: -v', /:6: "host" can't be/],
  ['  my env:\n    host: a', /:5: "my env" can't be a name/],
  ['  copy: { host: web1.example.com, folder: /srv/shop-production }', /:5: "copy" has the host and folder of/],
  ['keep: 0', /:5: "keep" can't be "0"/],
  ['crontab: absent', /:5: "absent" does not exist/],
  ['variables:\n  KEY: hunter2', /:6: KEY must be "required" or "generate".$/],
  ['variables:\n  - KEY=hunter2', /:6: "KEY=..." can't name a variable/],
  ['variables: [PORT]', /:5: PORT is set by the deployment itself/],
];

for (const [lines, message, remedy = /./] of MISTAKES) {
  test(`reported with its line: ${JSON.stringify(lines)}`, () => {
    assert.throws(() => read(`${MINIMAL}${lines}\n`), { name: 'BuildError', message, remedy });
  });
}

test('empty, huge and self-referring files are dealt with', () => {
  assert.throws(() => read(''), /:1: "deploy.yml" must hold settings/);
  assert.throws(() => read('#'.repeat(300_000)), /larger than 256 KiB/);
  assert.equal(read('name: a\nenvironments:\n  b: &b { host: c, <<: [*b, *b] }').environments[0].host, 'c');
});

test('a damaged file is read, or refused with a line', () => {
  const sample = `${MINIMAL}    url: https://a.example.com\n    nginx: { maxBody: 1m }\nvariables:\n  - A: generate\n`;
  const piece = fc.constantFrom(...'\n :-[]{}&*!|>"#?,', '', '\n  ', '- ', '---\n', '<<: ');
  const edits = fc.array(fc.tuple(fc.nat(sample.length), fc.nat(8), piece), { minLength: 1, maxLength: 3 });
  const property = fc.property(edits, (changes) => {
    const text = changes.reduce((rest, [at, cut, added]) => rest.slice(0, at) + added + rest.slice(at + cut), sample);
    try {
      read(text);
    } catch (error) {
      assert.match(`${error.name} ${error.message}`, /^BuildError .*deploy.yml:\d+: /);
    }
  });
  fc.assert(property, { seed: 8, numRuns: 1000 });
});
