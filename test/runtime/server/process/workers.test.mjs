import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { freePort } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { isWindows, onPosix } from '../../../support/programs.mjs';
import { send, start, until } from '../static/client.mjs';
import { LOCAL, runApp, startApp } from './app.mjs';

/** Asks until this many processes have answered. */
async function workersAt(place, count) {
  const seen = new Set();
  await until(async () => {
    await send(place, '/').then(
      ({ text }) => seen.add(Number(text)),
      () => {},
    );
    return seen.size === count;
  });
  return [...seen];
}

test('workers share the port, announce themselves once, and a dead one is replaced', async (t) => {
  const app = await startApp(t, [...LOCAL, '--workers', '2']);
  const [victim, survivor] = await workersAt(app.port, 2);
  assert.ok(![victim, survivor].includes(app.child.pid));
  process.kill(victim, 'SIGKILL');
  await until(() => app.stderr.endsWith('\n'));
  assert.equal(
    app.stderr,
    `warning: Worker ${victim} ended (${isWindows ? 'exit code 1' : 'SIGKILL'}). Starting another.\n`,
  );
  const now = await workersAt(app.port, 2);
  assert.ok(now.includes(survivor) && !now.includes(victim));
  assert.equal(app.stdout, `Listening on http://127.0.0.1:${app.port} (workers: 2)\n`);
});

test('the address comes back after the only worker has died', onPosix, async (t) => {
  const socketPath = path.join(makeFolder(), 'app.sock');
  const port = await freePort();
  for (const [place, flags] of [
    [{ socketPath }, ['--socket', socketPath]],
    [port, ['-b', '127.0.0.1', '-p', `${port}`]],
  ]) {
    const app = await startApp(t, [...flags, '--workers', '1']);
    const [first] = await workersAt(place, 1);
    process.kill(first, 'SIGKILL');
    await until(() => app.stderr !== '');
    assert.notDeepEqual(await workersAt(place, 1), [first]);
  }
});

test('a failure at the start is one line, however many workers meet it', async (t) => {
  const { port } = await start(t, () => {});
  const line = `error: Port ${port} is already in use. Stop the other server, or choose another with --port.\n`;
  assert.deepEqual(runApp(['-b', '127.0.0.1', '-p', `${port}`, '--workers', '3']), {
    status: 1,
    stdout: '',
    stderr: line,
  });
  const crashed = runApp([...LOCAL, '--workers', '3'], { before: 'if (process.send) process.exit(7);' });
  assert.equal(crashed.status, 1);
  assert.match(crashed.stderr, /^error: A worker ended before it listened \(exit code 7\)\. .*\n$/);
});

test('a signal to every process, as from systemd, is one orderly shutdown', onPosix, async (t) => {
  const app = await startApp(t, [...LOCAL, '--workers', '2']);
  const workers = await workersAt(app.port, 2);
  const held = send(app.port, '/held');
  const release = await app.holding();
  for (const pid of [app.child.pid, ...workers]) process.kill(pid, 'SIGTERM');
  release();
  assert.equal((await held).text, 'released');
  assert.deepEqual([await app.ended, app.stderr], [[0, null], '']);
});

test('a worker that hangs is killed after the timeout', onPosix, async (t) => {
  const app = await startApp(t, [...LOCAL, '--workers', '1', '--shutdown-timeout', '0'], {
    code: '{ onShutdown() { for (;;); } }',
  });
  app.child.kill();
  assert.deepEqual(await app.ended, [0, null]);
});

test('workers end with a primary that is killed', async (t) => {
  const app = await startApp(t, [...LOCAL, '--workers', '2']);
  app.child.kill('SIGKILL');
  // The workers hold the same output pipes, so these close only when all are gone.
  assert.deepEqual(await app.ended, [null, 'SIGKILL']);
});
