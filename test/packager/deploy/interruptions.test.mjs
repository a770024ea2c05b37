import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { startFaultyLink } from './support/faulty-link.mjs';
import { startLoad, textAt } from './support/load.mjs';
import { FOLDER, makeProject, plainApp, releasesOn, runningOn } from './support/project.mjs';
import { eventually, needsServer, startServer } from './support/server.mjs';

const GATE = `${FOLDER}/shared/gate`;

test('deployments that are interrupted', needsServer(), async (t) => {
  const server = await startServer(t);
  const link = await startFaultyLink(t, server.sshPort);
  // The hook waits for as long as the test keeps the gate there.
  const settings = { keep: 2, migrate: 'while [ -e gate ]; do sleep 0.1; done' };
  const direct = makeProject(server, settings);
  const faulty = makeProject(server, { ...settings, production: { port: link.port } });
  const entries = (name) => fs.readdirSync(server.path(`${FOLDER}/run/${name}`));
  const live = () => fs.readlinkSync(server.path(`${FOLDER}/current`)).replace('releases/', '');
  const closeGate = () => fs.writeFileSync(server.path(GATE), '');
  const openGate = () => fs.rmSync(server.path(GATE), { force: true });
  const start = (project, version) => {
    project.write({ 'index.js': plainApp(version) });
    return project.start();
  };
  const settles = async (version) => {
    await eventually(() => entries('lock').length === 0 && entries('uploads').length === 0);
    assert.equal(await textAt(server.url), version);
    assert.deepEqual(runningOn(server), [live()]);
  };
  const lockHolder = async () => /running, as process (\d+)/.exec((await direct.start(['status']).ended).output)[1];
  await direct.succeeds(['init']);
  await direct.deploy(plainApp('first'));
  const load = startLoad(t, server.url);

  for (const [what, bytes] of Object.entries({ 'the script': 20_000, 'the upload': 20_000_000 })) {
    await t.test(`a connection cut during ${what} changes nothing`, async () => {
      link.trigger = { bytes, action: link.cut };
      const { status, output } = await start(faulty, 'never').ended;
      assert.equal(status, 1, output);
      assert.match(output, /connection to deploy@127.0.0.1 was lost|could not connect/);
      await settles('first');
      assert.equal(releasesOn(server).length, 1);
    });
  }

  for (const step of ['Verified', 'Running the migration', 'Starting', 'Switched']) {
    await t.test(`after a cut at "${step}", the server finishes by itself`, async () => {
      const deployment = start(faulty, step);
      await deployment.printed(new RegExp(`^${step}`, 'm'));
      link.cut();
      await deployment.ended;
      await settles(step);
    });
  }

  await t.test('a stalled upload keeps no one out', async () => {
    const stalled = new Promise((resolve) => {
      link.trigger = { bytes: 20_000_000, action: () => resolve(link.stall()) };
    });
    const deployment = start(faulty, 'never');
    await stalled;
    await direct.deploy(plainApp('beside a stall'));
    link.cut();
    assert.equal((await deployment.ended).status, 1);
    await settles('beside a stall');
  });

  await t.test('a second deployment is refused, and a stalled connection holds no lock', async () => {
    closeGate();
    const deployment = start(faulty, 'holder');
    await deployment.printed(/Running the migration/);
    link.stall();
    for (const args of [[], ['rollback'], ['init']]) await direct.fails(args, /Another deployment of shop-production/);
    openGate();
    await settles('holder');
    link.cut();
    assert.match((await deployment.ended).output, /was lost.\n.*deploy status --env production/);
  });

  await t.test('a deployment that gets SIGTERM on the server cleans up', async () => {
    const before = releasesOn(server);
    closeGate();
    const deployment = start(direct, 'never');
    await deployment.printed(/Running the migration/);
    server.sh(`kill ${Math.min(...entries('lock').map((name) => Number.parseInt(name, 10)))}`);
    assert.match((await deployment.ended).output, /was stopped on the server/);
    openGate();
    await settles('holder');
    assert.deepEqual(releasesOn(server), before);
  });

  await t.test('after SIGKILL on the server, the next deployment takes over and repairs', async () => {
    const waitsAtGate =
      'const listen = server.listen; server.listen = (port) => fs.existsSync("slow") ? setInterval(() => {}, 99) : listen.call(server, port);';
    fs.writeFileSync(server.path(`${FOLDER}/shared/slow`), '');
    direct.write({ 'index.js': plainApp('never', waitsAtGate) });
    const deployment = direct.start();
    await eventually(() => runningOn(server).length === 2);
    const [, abandoned] = runningOn(server);
    server.sh(`kill -9 ${await lockHolder()}`);
    assert.equal((await deployment.ended).status, 1);
    await direct.deploy(plainApp('repaired'));
    await settles('repaired');
    assert.ok(!releasesOn(server).includes(abandoned));
  });

  await t.test('no request failed through all of that', async () => {
    const versions = ['first', 'Verified', 'Running the migration', 'Starting', 'Switched', 'beside a stall'];
    assert.deepEqual(await load.stop(), [...versions, 'holder', 'repaired']);
  });

  await t.test('a power cut in a deployment leaves the old site and no lock', async () => {
    closeGate();
    const deployment = start(direct, 'never');
    await deployment.printed(/Running the migration/);
    await server.halt();
    await deployment.ended;
    openGate();
    await server.boot();
    await eventually(async () => (await textAt(server.url).catch(String)) === 'repaired');
    await direct.deploy(plainApp('after the cut'));
    await settles('after the cut');
  });
});
