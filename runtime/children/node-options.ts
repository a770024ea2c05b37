// Applies Node's options to a SEA, which reads them only from NODE_OPTIONS, and only as it starts.
import { EARLIER_NODE_OPTIONS } from './task';

type Environment = Record<string, string | undefined>;

const FORWARDED_SIGNALS: NodeJS.Signals[] = ['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'];
const SENT_BY_TERMINAL = new Set(['SIGINT', 'SIGQUIT']);

const fitsEnvironment = (option: string): boolean => process.allowedNodeEnvironmentFlags.has(option);

/** Adds the options to NODE_OPTIONS, in a way that the process which gets them undoes. */
export function withNodeOptions(environment: Environment, options: readonly string[]): Environment {
  const quoted = options.filter(fitsEnvironment).map((option) => `"${option.replace(/["\\]/g, '\\$&')}"`);
  if (quoted.length === 0) return environment;
  const earlier = environment.NODE_OPTIONS ?? '';
  return { ...environment, NODE_OPTIONS: [...quoted, earlier].join(' '), [EARLIER_NODE_OPTIONS]: earlier };
}

/** The options that NODE_OPTIONS doesn't take are mostly V8's, and V8 takes them late too. */
export function applyLateOptions(options: readonly string[]): void {
  const late = options.filter((option) => !fitsEnvironment(option));
  if (late.length === 0) return;
  const v8: typeof import('node:v8') = require('node:v8');
  const vm: typeof import('node:vm') = require('node:vm');
  for (const option of late) v8.setFlagsFromString(option);
  if (late.some((option) => /^--expose[-_]gc$/.test(option))) globalThis.gc = vm.runInNewContext('gc');
}

/** Runs the app in a child, and stands in for it: signals and messages go down, and its end comes back up. */
function supervise(environment: Environment): void {
  const { spawn }: typeof import('node:child_process') = require('node:child_process');
  const { isatty }: typeof import('node:tty') = require('node:tty');
  const child = spawn(process.execPath, process.argv.slice(2), {
    argv0: process.argv0,
    env: environment,
    stdio: process.send ? ['inherit', 'inherit', 'inherit', 'ipc'] : 'inherit',
  });
  for (const signal of FORWARDED_SIGNALS) {
    // A terminal sends its signals to both processes, and the app should get each once.
    process.on(signal, () => (isatty(0) && SENT_BY_TERMINAL.has(signal)) || child.kill(signal));
  }
  if (process.send) {
    process.on('message', (message, handle) => child.send(message as object, handle as undefined));
    process.on('disconnect', () => child.connected && child.disconnect());
    child.on('message', (message, handle) => process.send?.(message, handle));
  }
  child.on('close', (code, signal) => {
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
    else process.exit(code ?? 1);
  });
}

/** Returns false if the app runs in another process, which has the baked options. */
export function settleNodeOptions(baked: readonly string[], startedByItself: boolean): boolean {
  const earlier = process.env[EARLIER_NODE_OPTIONS];
  if (earlier === undefined && !startedByItself && baked.some(fitsEnvironment)) {
    supervise(withNodeOptions(process.env, baked));
    return false;
  }
  if (earlier) process.env.NODE_OPTIONS = earlier;
  else if (earlier === '') delete process.env.NODE_OPTIONS;
  delete process.env[EARLIER_NODE_OPTIONS];
  applyLateOptions(baked);
  process.execArgv = [...baked, ...process.execArgv];
  return true;
}
