// Applies Node's options to a SEA, which reads them only from NODE_OPTIONS, and only as it starts.
import type { Preloads } from '../modules/context';
import { parseCommandLine, wordsOfVariable } from './command-line';
import { EARLIER_NODE_OPTIONS, type Invocation, RESTARTED } from './task';

type Environment = Record<string, string | undefined>;

const FORWARDED_SIGNALS: NodeJS.Signals[] = ['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'];
const SENT_BY_TERMINAL = new Set(['SIGINT', 'SIGQUIT']);

/** The variables that have no effect if they are set after Node has started. */
const READ_AT_START =
  /^(NODE_(OPTIONS|DEBUG(_NATIVE)?|EXTRA_CA_CERTS|ICU_DATA|NO_WARNINGS|PENDING_DEPRECATION|REDIRECT_WARNINGS|V8_COVERAGE|USE_\w+)|OPENSSL_CONF|SSL_CERT_\w+|UV_THREADPOOL_SIZE)$/;

export const fitsEnvironment = (option: string): boolean =>
  process.allowedNodeEnvironmentFlags.has(option) && !/^--watch(-path)?(=|$)/.test(option);

export const preloadsInVariable = (): Preloads => parseCommandLine(wordsOfVariable(process.env.NODE_OPTIONS)).task;

/**
 * Adds the options to NODE_OPTIONS, in a way that the process which gets them undoes. Preloads are taken out, since
 * Node would look for them before it can see baked files.
 */
export function withNodeOptions(environment: Environment, options: readonly string[]): Environment {
  const earlier = environment.NODE_OPTIONS ?? '';
  const inherited = parseCommandLine(wordsOfVariable(earlier));
  const added = options.filter(fitsEnvironment);
  if (added.length === 0 && inherited.options.length === inherited.execArgv.length) return environment;
  const quoted = [...added, ...inherited.options].map((option) => `"${option.replace(/["\\]/g, '\\$&')}"`);
  return { ...environment, NODE_OPTIONS: quoted.join(' '), [EARLIER_NODE_OPTIONS]: earlier };
}

/** The options that NODE_OPTIONS doesn't take are mostly V8's, and V8 takes them late too. */
function applyLateOptions(options: readonly string[]): void {
  const late = options.filter((option) => !fitsEnvironment(option));
  if (late.length === 0) return;
  const v8: typeof import('node:v8') = require('node:v8');
  const vm: typeof import('node:vm') = require('node:vm');
  for (const option of late) v8.setFlagsFromString(option);
  if (late.some((option) => /^--expose[-_]gc$/.test(option))) globalThis.gc = vm.runInNewContext('gc');
}

/** Runs the app in a child, and stands in for it: signals and messages go down, and its end comes back up. */
function supervise(args: string[], environment: Environment): void {
  const { spawn }: typeof import('node:child_process') = require('node:child_process');
  const { isatty }: typeof import('node:tty') = require('node:tty');
  const child = spawn(process.execPath, args, {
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

/** Returns false if the work goes on in another process, which has the options. */
export function settleNodeOptions(
  baked: readonly string[],
  given: Invocation,
  options: readonly string[] = [],
): boolean {
  const earlier = process.env[EARLIER_NODE_OPTIONS];
  if (earlier === undefined && [...baked, ...options].some(fitsEnvironment)) {
    supervise(given.args, withNodeOptions(given.env, [...baked, ...options]));
    return false;
  }
  if (earlier) process.env.NODE_OPTIONS = earlier;
  else if (earlier === '') delete process.env.NODE_OPTIONS;
  delete process.env[EARLIER_NODE_OPTIONS];
  applyLateOptions([...baked, ...options]);
  process.execArgv = [...baked, ...process.execArgv];
  return true;
}

/** Starts the process again if a start script or a file has set what Node reads only as it starts. True if it did. */
export function restartForVariables(before: Environment, given: Invocation, options: readonly string[]): boolean {
  const changed = Object.entries(process.env).filter(
    ([name, value]) => READ_AT_START.test(name) && value !== before[name],
  );
  if (changed.length === 0) return false;
  const { [EARLIER_NODE_OPTIONS]: _, ...env } = given.env;
  const environment = { ...env, NODE_OPTIONS: before.NODE_OPTIONS, ...Object.fromEntries(changed), [RESTARTED]: '1' };
  supervise(given.args, withNodeOptions(environment, options));
  return true;
}
