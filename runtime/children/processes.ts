// Passes every new child process through launch.ts.
import { syncBuiltinESMExports } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { Context } from '../modules/context';
import { type Launch, redirect } from './launch';

/** What spawn(), exec(), fork() and cluster all hand to ChildProcess.prototype.spawn. */
interface SpawnRequest {
  readonly file: string;
  readonly args: string[];
  readonly cwd?: string;
  readonly envPairs: string[];
}

interface SyncOptions {
  readonly cwd?: string | URL;
  readonly env?: Launch['env'];
  readonly shell?: unknown;
}

type Method = (...values: unknown[]) => unknown;

const parsePair = (pair: string): string[] => [
  pair.slice(0, pair.indexOf('=', 1)),
  pair.slice(pair.indexOf('=', 1) + 1),
];

function redirectRequest(context: Context, request: SpawnRequest): SpawnRequest {
  if (typeof request?.file !== 'string' || !Array.isArray(request.args) || !Array.isArray(request.envPairs))
    return request;
  const [name = request.file, ...args] = request.args;
  const before = {
    file: request.file,
    args,
    cwd: request.cwd,
    env: Object.fromEntries(request.envPairs.map(parsePair)),
  };
  const after = redirect(context, before);
  const envPairs = Object.entries(after.env).map(([key, value]) => `${key}=${value}`);
  return {
    ...request,
    file: after.file,
    args: [after.argv0 ?? (name === request.file ? after.file : name), ...after.args],
    cwd: after.cwd,
    envPairs,
  };
}

/** The synchronous functions have no such meeting point, so their arguments are rewritten. */
function redirectArguments(context: Context, values: unknown[], alwaysShell: boolean): unknown[] {
  const [file, second, third] = values;
  if (typeof file !== 'string') return values;
  const args = Array.isArray(second) ? second.map(String) : [];
  const options = ((Array.isArray(second) || second == null ? third : second) ?? {}) as SyncOptions;
  const cwd = options.cwd instanceof URL ? fileURLToPath(options.cwd) : options.cwd;
  const variables = Object.entries(options.env ?? process.env).filter(([, value]) => value !== undefined);
  const env = Object.fromEntries(variables.map(([name, value]) => [name, String(value)]));
  const inShell = alwaysShell || Boolean(options.shell);
  const before = inShell ? { file: 'sh', args: [[file, ...args].join(' ')], cwd, env } : { file, args, cwd, env };
  const after = redirect(context, before);
  const changed = { ...options, ...(after.argv0 && { argv0: after.argv0 }), cwd: after.cwd, env: after.env };
  return inShell ? [after.args[0], changed] : [after.file, after.args, changed];
}

export function redirectProcesses(context: Context): void {
  const processes: Record<string, Method> = require('node:child_process');
  const prototype: { spawn: Method } = processes.ChildProcess?.prototype;
  const { spawn } = prototype;
  prototype.spawn = function (request): unknown {
    return spawn.call(this, redirectRequest(context, request as SpawnRequest));
  };
  for (const name of ['spawnSync', 'execFileSync', 'execSync']) {
    const original = processes[name] as Method;
    const redirected: Method = (...values) => original(...redirectArguments(context, values, name === 'execSync'));
    processes[name] = Object.defineProperty(redirected, 'name', { value: name });
  }
  syncBuiltinESMExports();
}
