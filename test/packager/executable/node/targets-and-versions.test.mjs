import assert from 'node:assert/strict';
import { test } from 'node:test';
import { resolveVersion } from '#packager/executable/node/resolve-version';
import { parseTargets } from '#packager/executable/node/target';
import { endOfLife, endOfLifeWarning, supportsExecArgv } from '#packager/executable/node/version';
import { goOffline, startMirror, surroundings } from './mirror.mjs';

const INDEX = JSON.stringify([
  { version: 'v22.9.0', lts: false },
  { version: 'v25.1.0', lts: false },
  { version: 'v24.11.1', lts: 'Krypton' },
  { version: 'v22.12.0', lts: 'Jod' },
  { version: 'v22.1.3', lts: false },
]);

test('"all" is six targets, and none comes twice', () => {
  assert.deepEqual(
    parseTargets(['macos-arm64', 'all']).map(({ name }) => name),
    ['macos-arm64', 'linux-x64', 'linux-arm64', 'macos-x64', 'windows-x64', 'windows-arm64'],
  );
  assert.deepEqual(parseTargets(['windows-x64']), [{ name: 'windows-x64', platform: 'win32', arch: 'x64' }]);
});

test("a misspelt target, or another tool's name for one, gets a suggestion", () => {
  const slips = { 'linx-x64': 'linux-x64', 'darwin-aarch64': 'macos-arm64', 'win32-amd64': 'windows-x64' };
  for (const [slip, meant] of Object.entries(slips)) {
    const remedy = new RegExp(`^Did you mean "${meant}"`);
    assert.throws(() => parseTargets([slip]), { message: `There is no target "${slip}".`, remedy });
  }
  assert.throws(() => parseTargets(['freebsd-x64']), { remedy: /--node FILE/ });
});

test('a major, a minor and lts give the newest release that matches, with one request', async (t) => {
  const { requests } = await startMirror(t, { '/index.json': INDEX });
  const around = surroundings();
  const expected = { 22: '22.12.0', 'v22.1': '22.1.3', '25.x': '25.1.0', LTS: '24.11.1', 'v23.4.5': '23.4.5' };
  for (const [written, version] of Object.entries(expected))
    assert.equal(await resolveVersion(written, around), version);
  assert.deepEqual(requests, ['/index.json']);
  await assert.rejects(resolveVersion('99', around), {
    message: 'No release of Node matches "99".',
    remedy: /25\.1\.0/,
  });
});

test('without the network, the last list of releases serves, with one warning', async (t) => {
  await startMirror(t, { '/index.json': INDEX });
  const around = surroundings();
  await resolveVersion('lts', around);
  goOffline();
  assert.deepEqual([await resolveVersion('lts', around), await resolveVersion('22', around)], ['24.11.1', '22.12.0']);
  assert.equal(around.reporter.warnings.length, 1);
  assert.match(around.reporter.warnings[0].message, /The list of Node releases from \d{4}-\d\d-\d\d is used/);
});

test('a login page in place of the list is an error that names the mirror', async (t) => {
  await startMirror(t, { '/index.json': '<html>' });
  await assert.rejects(resolveVersion('lts', surroundings()), {
    message: /index\.json is not a list of Node releases/,
  });
});

test('a version that is none, or too old, is refused without a request', async () => {
  for (const written of ['', 'newest', '22.', '../22', '^22']) {
    await assert.rejects(resolveVersion(written, surroundings()), { message: `"${written}" is not a Node version.` });
  }
  for (const written of ['18', '20.11', '20.11.1', '21.6.2']) {
    await assert.rejects(resolveVersion(written, surroundings()), { message: /is too old/ });
  }
});

test("the end of life follows Node's schedule", () => {
  assert.deepEqual([20, 21, 22, 23, 24, 25, 26, 27].map(endOfLife), [
    '2026-04-30',
    '2024-06-01',
    '2027-04-30',
    '2025-06-01',
    '2028-04-30',
    '2026-06-01',
    '2029-04-30',
    '2030-04-30',
  ]);
  assert.equal(endOfLifeWarning('22.1.0', new Date('2027-04-30T12:00Z')), undefined);
  assert.match(
    endOfLifeWarning('22.1.0', new Date('2027-05-01')).message,
    /^Node 22 reached its end of life on 2027-04-30/,
  );
});

test('execArgv is known from 22.20 and 24.7 on', () => {
  const versions = ['20.20.2', '22.19.0', '22.20.0', '23.11.0', '24.6.0', '24.7.0', '24.10.0', '26.0.0'];
  assert.deepEqual(versions.filter(supportsExecArgv), ['22.20.0', '24.7.0', '24.10.0', '26.0.0']);
});
