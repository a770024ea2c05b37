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

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));

/** Takes turns, so that a change in the machine's speed hits all alike. Returns each one's results. */
export async function roundsOf(contenders, rounds) {
  const results = mapValues(contenders, () => []);
  for (let round = 0; round < rounds; round++) {
    for (const [name, values] of Object.entries(results)) values.push(await contenders[name]());
  }
  return results;
}

export const mediansOf = (results) => mapValues(results, median);
export const inTurns = async (contenders, rounds) => mediansOf(await roundsOf(contenders, rounds));
/** Compares round by round, which holds up better than two medians when the machine's speed drifts. */
export const ratioOf = (values, others) => median(values.map((value, round) => value / others[round]));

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
