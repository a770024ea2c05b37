import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { makeFolder } from '../../../support/folders.mjs';
import { onPosix } from '../../../support/programs.mjs';
import { send } from '../static/client.mjs';
import { runApp, startApp } from './app.mjs';

const newPath = (files) => path.join(makeFolder(files), 'app.sock');
const servedBy = async (socketPath) => Number((await send({ socketPath }, '/')).text);

for (const [mode, flags] of Object.entries({ 'one process': [], workers: ['--workers', '2'] })) {
  test(`a socket has its mode while it serves, and leaves nothing behind (${mode})`, onPosix, async (t) => {
    const socket = newPath();
    const app = await startApp(t, [...flags, '--socket-mode', '606'], { env: { BAKED_PACK_SOCKET: socket } });
    assert.ok(app.stdout.startsWith(`Listening on unix:${socket}`));
    assert.equal(fs.statSync(socket).mode & 0o777, 0o606);
    assert.ok(await servedBy(socket));
    app.child.kill();
    assert.deepEqual(await app.ended, [0, null]);
    assert.deepEqual(fs.readdirSync(path.dirname(socket)), []);
  });

  test(
    `a path that a successor has taken over is left to it, and no request fails meanwhile (${mode})`,
    onPosix,
    async (t) => {
      const [socket, next] = [newPath(), newPath()];
      const [old, successor] = [
        await startApp(t, [...flags, '--socket', socket]),
        await startApp(t, ['--socket', next]),
      ];
      const client = async () => {
        while (old.child.exitCode === null) await servedBy(socket);
      };
      const clients = Promise.all(Array.from({ length: 8 }, client));
      await servedBy(socket);
      fs.renameSync(next, socket);
      old.child.kill();
      await clients;
      assert.equal(await servedBy(socket), successor.child.pid);
    },
  );
}

test('a live socket is an error, and a stale one is replaced', onPosix, async (t) => {
  const socket = newPath();
  const first = await startApp(t, ['--socket', socket]);
  const line = `error: The socket "${socket}" is already in use. Stop the other server, or choose another path.\n`;
  assert.deepEqual(runApp(['--socket', socket]), { status: 1, stdout: '', stderr: line });
  assert.equal(await servedBy(socket), first.child.pid);
  first.child.kill('SIGKILL');
  await first.ended;
  assert.ok(fs.statSync(socket).isSocket());
  const second = await startApp(t, ['--socket', socket]);
  assert.equal(await servedBy(socket), second.child.pid);
});

test('a file at the path is kept, and a path that cannot be bound is explained', onPosix, () => {
  const taken = newPath({ 'app.sock': 'precious' });
  assert.match(runApp(['--socket', taken]).stderr, /^error: ".*" exists and is no socket\. .*\n$/);
  assert.equal(fs.readFileSync(taken, 'utf8'), 'precious');
  assert.match(
    runApp(['--socket', 'absent/app.sock']).stderr,
    /^error: The folder of the socket .* does not exist\. .*\n$/,
  );
  // As when another user's socket lies in a sticky folder such as /tmp.
  const before = "require('fs').renameSync = () => { throw { code: 'EPERM' }; };";
  for (const more of [[], ['--workers', '1']]) {
    const { stderr } = runApp([...more, '--socket', 'a.sock'], { before });
    assert.match(stderr, /^error: Can't put a socket at "a.sock" \(EPERM\)\. .*\n$/);
  }
  assert.match(runApp(['--socket', 'a'.repeat(120)]).stderr, /^error: The socket path .* is too long\. .*\n$/);
});
