import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../test/support/executables.mjs';

export const median = (values) => values.toSorted((one, other) => one - other)[Math.floor(values.length / 2)];

export function exec(program, args = [], options = {}) {
  const result = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
  if (result.status !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${result.error ?? result.stderr}`);
  return result;
}

export function millisecondsOf(action) {
  const start = performance.now();
  action();
  return performance.now() - start;
}

/** Takes turns, so that a change in the machine's speed hits all alike. Returns each one's median. */
export async function inTurns(contenders, rounds) {
  const results = Object.keys(contenders).map((name) => [name, []]);
  for (let round = 0; round < rounds; round++) {
    for (const [name, values] of results) values.push(await contenders[name]());
  }
  return Object.fromEntries(results.map(([name, values]) => [name, median(values)]));
}

/** `commandFor(port)` gives the program and its arguments. */
export async function startServer(commandFor) {
  const port = await freePort();
  const [program, ...args] = commandFor(port);
  const child = spawn(program, args, { stdio: 'ignore', env: { ...process.env, NODE_ENV: 'production' } });
  const url = `http://127.0.0.1:${port}`;
  while (!(await fetch(url, { method: 'HEAD' }).catch(() => false))) {
    if (child.exitCode !== null) throw new Error(`${program} ${args.join(' ')} did not start.`);
    await sleep(50);
  }
  return { url, pid: child.pid, stop: () => child.kill() && once(child, 'exit') };
}

export const seconds = (milliseconds) => `${(milliseconds / 1000).toFixed(2)} s`;
export const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;
export const listed = (values, format) =>
  Object.entries(values)
    .map(([name, value]) => `${name} ${format(value)}`)
    .join(', ');
export const verdict = (target, isMet) => `${target}: ${isMet ? 'met' : '**missed**'}`;
