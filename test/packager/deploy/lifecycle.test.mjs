import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { packFiles } from '../../support/executables.mjs';
import { startLoad, textAt } from './support/load.mjs';
import { FOLDER, makeProject, plainApp, releasesOn, runningOn } from './support/project.mjs';
import { eventually, needsServer, startServer } from './support/server.mjs';

test('a site from init to rollback', needsServer(), async (t) => {
  const server = await startServer(t);
  const settings = { keep: 3, overlap: true, health: '/health', migrate: 'app note migrated', crontab: 'crontab' };
  const project = makeProject(server, settings, { crontab: '0 3 * * * app note one\n' });
  const theirs = "MAILTO=''\n# caf\u00e9\n5 4 * * * backup # baked-pack:shop-production-2";
  server.sh(`echo "${theirs}" | crontab -`, 'deploy');
  const crontab = () => server.sh('crontab -l', 'deploy');
  const releases = [];

  await t.test('nothing but init works on a new server', async () => {
    for (const args of [[], ['rollback'], ['status']]) await project.fails(args, /is not set up.\n.*deploy init/);
  });

  await t.test('after init, nginx shows the error page', async () => {
    await project.succeeds(['init']);
    const response = await eventually(() => fetch(server.url).catch(() => false));
    assert.equal(response.status, 502);
    assert.match(await response.text(), /Back soon/);
    await project.fails(['status'], /No release is live/);
    await project.fails(['rollback'], /No release is live/);
  });

  await t.test('the first deployment migrates and serves', async () => {
    releases.push(await project.deploy(plainApp('one')));
    assert.equal(await textAt(server.url), 'one');
    assert.equal(fs.readlinkSync(server.path(`${FOLDER}/current`)), `releases/${releases[0]}`);
    assert.equal(server.read(`${FOLDER}/shared/notes`), '["one","migrated"]\n');
    await project.fails(['rollback'], /no release from before/);
  });

  await t.test('three deployments under load fail no request', async (t) => {
    const load = startLoad(t, server.url);
    for (const version of ['two', 'three', 'four']) {
      project.write({ crontab: `0 3 * * * app note ${version}\n` });
      releases.push(await project.deploy(plainApp(version)));
    }
    assert.deepEqual(await load.stop(), ['one', 'two', 'three', 'four']);
    assert.deepEqual(releasesOn(server), releases.slice(1));
    assert.deepEqual(runningOn(server), [releases[3]]);
  });

  await t.test("the crontab has the live release's entry, and keeps the others", () => {
    assert.ok(crontab().startsWith(`${theirs}\n`), crontab());
    assert.deepEqual(crontab().match(/app note \w+/g), ['app note four']);
  });

  await t.test('broken releases are refused, and the old one keeps serving', async (t) => {
    const load = startLoad(t, server.url);
    const refuse = async (source, changes, pattern) => {
      project.configure({ ...settings, ...changes });
      project.write({ 'index.js': source });
      assert.match(await project.fails([], pattern), new RegExp(`Release ${releases[3]} is still live`));
      assert.deepEqual(releasesOn(server), releases.slice(1));
      assert.deepEqual(runningOn(server), [releases[3]]);
    };
    await refuse(plainApp('bad', 'throw new Error("no config");'), {}, /Error: no config[\s\S]*not healthy: it exited/);
    const diesAfterAnswer = 'server.on("request", (req, res) => res.on("finish", () => process.exit(1)));';
    await refuse(plainApp('bad', diesAfterAnswer), {}, /not healthy: it exited/);
    await refuse(plainApp('bad', 'health = 503;'), { timeouts: { start: 10 } }, /GET \/health answered 503/);
    await refuse(plainApp('bad'), { migrate: 'echo no table\nfalse\ntrue' }, /no table[\s\S]*exited with status 1/);
    await refuse(plainApp('bad'), { migrate: 'sleep 999', timeouts: { migrate: 1 } }, /did not end within 1 s/);
    assert.doesNotMatch(server.sh('ps -e -o args='), /sleep 999/);
    project.configure(settings);
    project.write({ 'not-a-program': '\x7fELF for another processor' });
    await project.fails(['--executable', 'not-a-program'], /doesn't run on the server, which is Linux/);
    assert.deepEqual(await load.stop(), ['four']);
  });

  await t.test('a rollback under load fails no request, and runs no migration', async (t) => {
    const notes = server.read(`${FOLDER}/shared/notes`);
    const load = startLoad(t, server.url);
    assert.match(await project.succeeds(['rollback']), new RegExp(`Release ${releases[2]} is live again`));
    assert.deepEqual(await load.stop(), ['four', 'three']);
    assert.deepEqual(runningOn(server), [releases[2]]);
    assert.deepEqual(crontab().match(/app note \w+/g), ['app note three']);
    assert.equal(server.read(`${FOLDER}/shared/notes`), notes);
  });

  await t.test('status shows the live release, its health and the others', async () => {
    assert.deepEqual((await project.succeeds(['status', '--env', 'prod'])).split('\n'), [
      'shop-production on deploy@127.0.0.1 (plain service, running)',
      `  ${releases[3]}`,
      `  ${releases[2]}  live, healthy: GET /health answered 200`,
      `  ${releases[1]}  previous`,
      '',
    ]);
  });

  await t.test('a release that was rolled back from is pruned first, and never returned to', async () => {
    const output = await project.succeeds(['--executable', packFiles({ 'index.js': plainApp('five') })]);
    assert.match(output, new RegExp(`Removed ${releases[3]}`));
    assert.equal(await textAt(server.url), 'five');
    await project.succeeds(['rollback']);
    assert.equal(await textAt(server.url), 'three');
  });

  await t.test('an app that is killed comes back', async () => {
    server.sh(`kill -9 ${JSON.parse(await textAt(`${server.url}/state`)).pid}`);
    await eventually(async () => (await textAt(server.url)) === 'three');
    assert.match(server.read(`${FOLDER}/current/app.log`), /exited with status 137/);
  });

  await t.test('the site comes back after a power cut, and can be switched', async (t) => {
    await server.halt();
    await server.boot();
    await eventually(async () => (await textAt(server.url).catch(String)) === 'three');
    const load = startLoad(t, server.url);
    await project.succeeds(['rollback']);
    assert.deepEqual(await load.stop(), ['three', 'two']);
  });

  await t.test('control stops and starts the site', async () => {
    server.sh(`${FOLDER}/bin/control stop`, 'deploy');
    assert.deepEqual(runningOn(server), []);
    await project.fails(['status'], /service, NOT running[\s\S]*NOT healthy: it is not running/);
    server.sh(`${FOLDER}/bin/control start`, 'deploy');
    await eventually(async () => (await textAt(server.url)) === 'two');
  });
});
