// Runs executables for other systems: Windows ones under wine, and arm64 ones under qemu.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';

export const QEMU = 'qemu-aarch64-static';
export const ARM64_LIBRARIES = ['-L', '/usr/aarch64-linux-gnu'];

/** A Windows of its own. Call `stop()` to end everything in it. */
export function startWine() {
  const wineEnv = { ...process.env, WINEPREFIX: makeFolder(), WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree,mshtml=' };
  spawnSync('winecfg', ['-v', 'win10'], { env: wineEnv, stdio: 'ignore' });

  /** Under wine, Node can use a file for its output, but no pipe. */
  function start(args, { env, cwd = makeFolder() } = {}) {
    const log = path.join(makeFolder(), 'output');
    const fd = fs.openSync(log, 'a');
    const child = spawn('wine', args, { cwd, env: { ...wineEnv, ...env }, stdio: ['ignore', fd, fd] });
    fs.closeSync(fd);
    return { child, output: () => fs.readFileSync(log, 'utf8') };
  }

  return {
    stop: () => spawnSync('wineserver', ['--kill'], { env: wineEnv }),
    async run(args, options) {
      const { child, output } = start(args, options);
      const [status] = await once(child, 'exit');
      assert.equal(status, 0, output());
      return output();
    },
    /** Resolves to the URL of a server that runs until `stop()`. */
    async serve(executable) {
      const port = await freePort();
      const { child, output } = start([executable, '--port', String(port), '--bind', '127.0.0.1']);
      const url = `http://127.0.0.1:${port}`;
      for (let tries = 0; !(await fetch(url).catch(() => false)); tries++) {
        assert.ok(child.exitCode === null && tries < 1200, `The server did not start:\n${output()}`);
        await sleep(100);
      }
      return url;
    },
  };
}
