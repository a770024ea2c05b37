import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { test } from 'node:test';
import { sitesFor } from '#packager/executable/node/mirror-url';
import { provideNode } from '#packager/executable/node/provide';
import { parseTargets } from '#packager/executable/node/target';
import { command } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { published, setEnv, startMirror, surroundings, tarGz, tinyNode, tinyRelease } from './mirror.mjs';
import { GLIBC_LOADER, withMuslLoader } from './musl-node.mjs';
import { onLinuxX64 } from './real-nodes.mjs';

const VERSION = '98.1.0';
const TOP = `node-v${VERSION}-linux-arm64-musl`;
const [target] = parseTargets(['linux-arm64-musl']);
const node = tinyNode(VERSION, { loader: '/lib/ld-musl-aarch64.so.1' });
const release = published(VERSION, { [`${TOP}.tar.gz`]: await tarGz({ [`${TOP}/bin/node`]: node }) });
const provide = () => provideNode({ ...surroundings(), nodeVersion: VERSION, target });

test('a musl target is outside "all", and is suggested for Alpine', () => {
  assert.ok(parseTargets(['all']).every(({ name }) => !name.includes('musl')));
  assert.throws(() => parseTargets(['alpine-amd64']), { remedy: /^Did you mean "linux-x64-musl"/ });
});

test("its Node comes from the main site if it is there, and else from the project's second one", async (t) => {
  const second = await startMirror(t, release);
  assert.equal((await provide()).target.name, 'linux-arm64-musl');
  const main = await startMirror(t, await tinyRelease(VERSION));
  await assert.rejects(provide(), { message: /has no build for linux-arm64-musl/, remedy: /NODEJS_UNOFFICIAL_MIRROR/ });
  setEnv(t, { NODEJS_UNOFFICIAL_MIRROR: `http://${second.host}` });
  assert.equal((await provide()).libc, 'musl');
  assert.deepEqual([main.requests.length, second.requests.length], [2, 4]);
});

test('the second site is asked only for musl, and not behind the back of a mirror', (t) => {
  assert.equal(sitesFor(target).length, 1);
  setEnv(t, { NODEJS_ORG_MIRROR: '' });
  assert.deepEqual([sitesFor(target).length, sitesFor(parseTargets(['linux-x64'])[0]).length], [2, 1]);
});

test('under a Node for musl that is no base, a plain build never takes one for glibc', onLinuxX64, () => {
  // The kernel looks for a loader with a relative name in the working directory.
  const running = withMuslLoader(process.execPath, './ld-musl-x86_64.so.1');
  const cwd = makeFolder({ 'ld-musl-x86_64.so.1': { link: fs.realpathSync(GLIBC_LOADER) }, 'app/index.js': '' });
  const env = { ...process.env, BAKED_PACK_CACHE: makeFolder() };
  const { status, stderr } = spawnSync(running, [command, 'build', 'app'], { cwd, env, encoding: 'utf8' });
  assert.equal(status, 1);
  assert.match(stderr, /can't be a base.*Could not get Node [\d.]+ for linux-x64-musl/s);
});
