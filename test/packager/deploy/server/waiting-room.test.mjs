import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { packFiles } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { needs, root } from '../../../support/programs.mjs';
import { eventually } from '../support/server.mjs';

const VISITORS = 200;

test("the waiting room passes visitors on in order, however short the app's queue is", needs('sh'), async (t) => {
  const folder = makeFolder({ 'old/waiting/.keep': '', 'new/.keep': '', current: { link: 'old/waiting' } });
  const room = spawn(packFiles({ 'index.js': 'console.log("the app ran")' }), {
    cwd: path.join(root, 'packager/deploy/server'),
    env: { NODE_OPTIONS: '-r ./waiting-room.cjs', DEPLOY_FOLDER: folder, WAITING_ROOM: 'old/waiting' },
  });
  t.after(() => room.kill());
  const ended = Promise.all([once(room, 'exit'), text(room.stdout)]);
  const entrance = path.join(folder, 'current/app.sock');
  await eventually(() => fs.existsSync(entrance));

  let arrivals = 0;
  const app = net.createServer({ allowHalfOpen: true }, (socket) => {
    const place = arrivals++;
    socket.once('data', (name) => socket.end(`${name} came as ${place}`)).resume();
  });
  t.after(() => app.close());
  await once(app.listen({ path: path.join(folder, 'new/app.sock'), backlog: 1 }), 'listening');
  const answers = [];
  for (let number = 0; number < VISITORS; number++) {
    const visitor = net.connect(entrance);
    await once(visitor, 'connect');
    answers.push(text(visitor.end(String(number))));
  }
  await sleep(100);
  assert.equal(arrivals, 0);

  fs.symlinkSync('new', path.join(folder, 'next'));
  fs.renameSync(path.join(folder, 'next'), path.join(folder, 'current'));
  fs.rmSync(path.join(folder, 'old'), { recursive: true });
  // The app is busy, and takes no connection.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  assert.deepEqual(
    await Promise.all(answers),
    Array.from({ length: VISITORS }, (_, number) => `${number} came as ${number}`),
  );
  assert.deepEqual(await ended, [[0, null], '']);
});
