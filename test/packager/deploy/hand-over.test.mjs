import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import WebSocket from 'ws';
import { root } from '../../support/programs.mjs';
import { startLoad, textAt } from './support/load.mjs';
import { FOLDER, makeProject, plainApp, runningOn } from './support/project.mjs';
import { eventually, needsServer, startServer } from './support/server.mjs';

const GATE = `${FOLDER}/shared/gate`;
const ALONE = /Running one release at a time/;

/** Keeps its count in memory and saves it as it ends, so a second process beside it would lose orders in silence. */
const shop = (extra = '') => `
const fs = require('node:fs');
const file = require('node:path').join(__dirname, 'orders.json');
const state = fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')) : { orders: 0, migrations: 0 };
const save = () => fs.writeFileSync(file, JSON.stringify(state));
if (process.argv[2] === 'migrate') state.migrations++;
save();
if (process.argv[2] === 'migrate') process.exit();
process.on('SIGTERM', () => process.exit(save()));
let health = 200;
const server = require('node:http').createServer((req, res) => {
  if (req.method === 'GET') return res.writeHead(health).end(JSON.stringify(state));
  const hash = require('node:crypto').createHash('sha256');
  const answer = () => res.end(req.method === 'PUT' ? hash.digest('hex') : String(++state.orders));
  req.on('data', (chunk) => hash.update(chunk)).on('end', () => setTimeout(answer, Number(req.headers['x-delay'] ?? 0)));
});
new (require('ws').Server)({ server }).on('connection', (ws) => ws.on('message', (message) => ws.send(message)));
${extra}
server.listen(process.env.PORT);`;

test('an app that keeps files never runs twice at once', needsServer(), async (t) => {
  const server = await startServer(t);
  // The hook waits for as long as the test keeps the gate there.
  const settings = { migrate: `while [ -e ${GATE} ]; do sleep 0.1; done; app migrate` };
  const project = makeProject(server, settings, { node_modules: { link: path.join(root, 'node_modules') } });
  const link = () => fs.readlinkSync(server.path(`${FOLDER}/current`));
  const state = async () => JSON.parse(await textAt(server.url));
  const openGate = () => fs.rmSync(server.path(GATE));
  const startHeld = async () => {
    fs.writeFileSync(server.path(GATE), '');
    project.write({ 'index.js': shop() });
    const deployment = project.start();
    await deployment.printed(/Holding visitors[\s\S]*Running the migration/);
    assert.deepEqual(runningOn(server), []);
    return deployment;
  };
  const settlesOn = async (release) => {
    await eventually(() => !/waiting\/node|control wait/.test(server.sh('ps -e -o args=')));
    assert.deepEqual([link(), runningOn(server)], [`releases/${release}`, [release]]);
    assert.doesNotMatch(server.sh(`ls ${FOLDER}/releases/*`), /waiting/);
  };
  const liveAfter = async (deployment) => {
    const { status, output } = await deployment.ended;
    assert.equal(status, 0, output);
    return /Release (\S+) is live/.exec(output)[1];
  };
  await project.succeeds(['init']);
  let live = await project.deploy(shop());
  const load = startLoad(t, server.url);

  await t.test('a deployment says why it holds visitors, migrates alone, and can be rolled back', async () => {
    assert.match(await project.succeeds([]), /at a time, since the app keeps .*shared\/data\/orders\.json"/);
    assert.match(await project.succeeds(['rollback']), ALONE);
    assert.equal((await state()).migrations, 2);
    await settlesOn(live);
  });

  await t.test('a crowd, an upload and a WebSocket that come in between reach the new release', async () => {
    const deployment = await startHeld();
    const body = Buffer.alloc(5_000_000, 'loaf');
    const upload = textAt(server.url, { method: 'PUT', body });
    const crowd = Array.from({ length: 100 }, state);
    const socket = new WebSocket(server.url.replace('http', 'ws'));
    const opened = once(socket, 'open');
    await assert.rejects(fetch(server.url, { signal: AbortSignal.timeout(500) }), { name: 'TimeoutError' });
    openGate();
    live = await liveAfter(deployment);
    assert.equal(await upload, createHash('sha256').update(body).digest('hex'));
    assert.deepEqual([...new Set((await Promise.all(crowd)).map(({ migrations }) => migrations))], [3]);
    await opened;
    socket.send('ping');
    assert.equal(String((await once(socket, 'message'))[0]), 'ping');
    socket.close();
    await settlesOn(live);
  });

  await t.test('a connection that never ends is waited for while visitors are still served', async () => {
    const socket = new WebSocket(server.url.replace('http', 'ws'));
    await once(socket, 'open');
    const deployment = project.start();
    await deployment.printed(ALONE);
    const { orders } = await state();
    await eventually(async () => (await state()).orders > orders + 200);
    assert.deepEqual([link(), socket.readyState], [`releases/${live}`, WebSocket.OPEN]);
    socket.close();
    live = await liveAfter(deployment);
  });

  await t.test('and is cut when its time is up, as are later ones after a shorter wait', async () => {
    project.configure({ ...settings, timeouts: { drain: 6 } });
    const socket = new WebSocket(server.url.replace('http', 'ws'));
    await once(socket, 'open');
    const closed = once(socket, 'close');
    const deployment = project.start();
    await deployment.printed(ALONE);
    const later = [];
    const timer = setInterval(() => later.push(new WebSocket(socket.url).on('error', () => {})), 200);
    await deployment.printed(/Holding visitors/).finally(() => clearInterval(timer));
    live = await liveAfter(deployment);
    assert.match((await deployment.ended).output, /still open after 5 s, and will be cut/);
    await closed;
    for (const each of later) each.terminate();
    await settlesOn(live);
  });

  await t.test('after a failure at any step, the old release runs again', async () => {
    const refuse = async (extra, changes, pattern) => {
      project.configure({ ...settings, ...changes });
      project.write({ 'index.js': shop(extra) });
      assert.match(await project.fails([], pattern), new RegExp(`Starting ${live} again[^]*${live} is still live`));
      await settlesOn(live);
    };
    await refuse('', { migrate: 'false' }, /hook exited with status 1/);
    await refuse('throw new Error("no config");', {}, /not healthy: it exited/);
    const failsOnceLive = `server.prependListener('request', () => {
      if (fs.readlinkSync('${FOLDER}/current').endsWith(process.env.DEPLOY_RELEASE)) health = 500;
    });`;
    await refuse(failsOnceLive, {}, /just after the switch, GET \/ answered 500/);
    project.configure(settings);
  });

  await t.test('so it does when the deployment is killed on the server', async () => {
    const deployment = await startHeld();
    const holders = fs.readdirSync(server.path(`${FOLDER}/run/lock`)).map((name) => Number.parseInt(name, 10));
    server.sh(`kill -9 ${holders.join(' ')}`);
    assert.equal((await deployment.ended).status, 1);
    await settlesOn(live);
    openGate();
  });

  await t.test('no request failed through all of that, and every order counts once', async () => {
    const orders = (await load.stop()).map(Number).sort((a, b) => a - b);
    assert.deepEqual([orders.length, orders.at(-1), (await state()).orders], Array(3).fill(load.answered()));
  });

  await t.test('after a power cut with visitors held, the old release is live', async () => {
    const deployment = await startHeld();
    await server.halt();
    await deployment.ended;
    openGate();
    await server.boot();
    await eventually(() => state().catch(() => false));
    assert.equal(link(), `releases/${live}`);
    await settlesOn(await project.deploy(shop()));
  });
});

test('releases overlap unless the app keeps files, or deploy.yml says otherwise', needsServer(), async (t) => {
  const server = await startServer(t);
  const project = makeProject(server, {}, { 'index.js': plainApp('one') });
  const write = (script) => server.sh(`cd ${FOLDER}/shared && ${script}`, 'deploy');
  await project.succeeds(['init']);
  await project.succeeds([]);

  write('mkdir -p data/.baked-pack-data; touch data/.baked-pack-data/copies data/.env; touch -d 1975-01-01 data/copy');
  assert.doesNotMatch(await project.succeeds([]), /at a time|at once/);
  project.configure({ overlap: false });
  assert.match(await project.succeeds([]), /at a time, since "overlap" is false/);

  write(String.raw`touch "$(printf 'up\033[2Jload')"`);
  project.configure({ overlap: true });
  assert.doesNotMatch(await project.succeeds(['rollback']), /at a time|at once/);
  project.configure();
  assert.match(await project.succeeds([]), /at a time, since .*\/shared\/up\?\[2Jload"/);

  // As on a site whose releases have always overlapped.
  write('rm ../config/hands-over');
  const output = await project.succeeds([]);
  assert.match(output, /Both releases will run at once.*\n.*"overlap: false"/);
  assert.doesNotMatch(output, ALONE);
  write('mkdir ~/data; touch ~/data/app.db; echo "BAKED_PACK_DATA=$HOME/data" >>.env');
  assert.match(await project.succeeds(['rollback']), /at a time, since .*\/home\/deploy\/data\/app\.db"/);
});

test("a database outside the app's folders is noticed, and its writers end first", needsServer(), async (t) => {
  const server = await startServer(t);
  const project = makeProject(server);
  // The child outlives the app by a second, and takes its lock with it.
  const writer = 'trap "sleep 1; rmdir ~/lock; exit" TERM; exec 3<>~/app.db; sleep 999 & wait';
  const source = plainApp(
    'up',
    `fs.mkdirSync('/home/deploy/lock'); require('child_process').spawn('sh', ['-c', '${writer}']);`,
  );
  await project.succeeds(['init']);
  await project.deploy(source);
  assert.match(await project.succeeds([]), /at a time, since .*"\/home\/deploy\/app\.db"/);
  project.configure({ overlap: true });
  await project.fails([], /EEXIST[\s\S]*it exited.\n.*set "overlap: false"/);
});

test("a file that fs writes outside the app's folders is noticed", needsServer(), async (t) => {
  const server = await startServer(t);
  const project = makeProject(server);
  const file = '/home/deploy/the café.json';
  const writing = (code) => plainApp('up', `const file = '${file}'; ${code}`);
  const noticed = /at a time, since .*"\/home\/deploy\/the caf\?\?\.json"/;
  await project.succeeds(['init']);
  server.sh(`mkdir ~/tmp; echo "TMPDIR=$HOME/tmp" >>${FOLDER}/shared/.env`, 'deploy');

  const noData = `fs.writeFileSync(require('os').tmpdir() + '/draft', '');
    fs.appendFileSync('${FOLDER}/shared/log/own.log', '.');
    fs.mkdirSync('/home/deploy', { recursive: true });
    fs.writeFileSync(file + '.lock', ''); fs.rmSync(file + '.lock');`;
  await project.deploy(writing(noData));
  assert.doesNotMatch(await project.succeeds([]), /at a time|began to keep/);
  for (const code of [
    "fs.writeFileSync(file, '{}');",
    "fs.promises.writeFile(file + '.new', '{}').then(() => fs.promises.rename(file + '.new', file));",
    "process.chdir('/home/deploy'); fs.createWriteStream('the café.json').end('{}');",
    `new (require('worker_threads').Worker)("require('fs').appendFileSync('${file}', '{}')", { eval: true });`,
  ]) {
    server.sh(`rm -f '${file}' ${FOLDER}/releases/*/written`);
    project.write({ 'index.js': writing(code) });
    assert.doesNotMatch(await project.succeeds([]), /at a time|began to keep/, code);
    project.write({ 'index.js': plainApp('only reads') });
    assert.match(await project.succeeds([]), noticed, code);
  }
  assert.match(await project.succeeds([]), noticed, 'It has not written since.');
});

test('a first write that falls into the switch brings a warning', needsServer(), async (t) => {
  const server = await startServer(t);
  const project = makeProject(server, { migrate: `while [ -e /srv/gate ]; do sleep 0.1; done` });
  await project.succeeds(['init']);
  const saves = "server.prependListener('request', (req) => req.method === 'PUT' && fs.writeFileSync('orders', '1'));";
  const old = await project.deploy(plainApp('up', saves));
  server.sh('touch /srv/gate');
  const deployment = project.start();
  await deployment.printed(/Running the migration/);
  await textAt(server.url, { method: 'PUT' });
  server.sh('rm /srv/gate');
  const { status, output } = await deployment.ended;
  assert.equal(status, 0, output);
  assert.match(output, new RegExp(`${old} began to keep files during the switch, such as ".*/orders"`));
  assert.match(await project.succeeds([]), ALONE);
});
