import type { Server } from 'node:http';
import { Server as NetServer } from 'node:net';
import type { Connections } from './connections';
import { DEFAULT_SHUTDOWN_TIMEOUT, type ListenOptions } from './options';

/** The backlog counts as empty when no connection has come for this long. */
const BACKLOG_QUIET = 20;
/** Under steady load it never is. */
const MAX_BACKLOG_ROUNDS = 10;

export function timeoutOf({ shutdownTimeout = DEFAULT_SHUTDOWN_TIMEOUT }: ListenOptions): number {
  return shutdownTimeout * 1000;
}

/** Closing a listening socket resets the connections that the system has accepted for it, so those are taken first. */
async function stopAccepting(server: Server): Promise<void> {
  let arrived = true;
  server.on('connection', () => {
    arrived = true;
  });
  for (let round = 0; arrived && round < MAX_BACKLOG_ROUNDS; round++) {
    arrived = false;
    // The immediate comes after a poll for connections, even if the process was held up for the whole time.
    await new Promise((resolve) => setTimeout(() => setImmediate(resolve), BACKLOG_QUIET));
  }
  // The close() of node:http would also cut the connections that it takes for idle.
  await new Promise((resolve) => NetServer.prototype.close.call(server, resolve));
}

async function callHook(options: ListenOptions, name: 'onShutdown' | 'onClose'): Promise<void> {
  try {
    await options[name]?.();
  } catch (error) {
    (options.logger ?? console).error(`error: ${name} failed: ${error instanceof Error ? error.stack : error}`);
  }
}

/** False if the time ran out first. */
function within(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, false);
    void work.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}

/** What ends each of a server's endless answers; null once it is shutting down. */
const endings = new WeakMap<object, Set<() => void> | null>();

/** Calls `end` when the server begins to shut down, or at once if it has, unless `over` is aborted first. */
export function whenShuttingDown(server: object | undefined, end: () => void, over: AbortSignal): void {
  const all = server && endings.get(server);
  if (all === null) end();
  else if (server) endings.set(server, (all ?? new Set<() => void>()).add(end));
  over.addEventListener('abort', () => server && endings.get(server)?.delete(end));
}

/** The least time that `onClose` gets, when requests have used up the timeout. */
export const CLOSE_HOOK_TIME = 1000;

export async function shutDown(server: Server, connections: Connections, options: ListenOptions): Promise<void> {
  const deadline = performance.now() + timeoutOf(options);
  const stopSweeping = connections.drain();
  for (const end of endings.get(server) ?? []) end();
  endings.set(server, null);
  const finished = Promise.all([stopAccepting(server), callHook(options, 'onShutdown')]);
  if (!(await within(timeoutOf(options), finished))) {
    (options.logger ?? console).warn('warning: The shutdown timeout is over. Closing the remaining connections.');
  }
  stopSweeping();
  // This also stops the server's own timers.
  server.close();
  connections.destroyAll();
  await within(Math.max(deadline - performance.now(), CLOSE_HOOK_TIME), callHook(options, 'onClose'));
}
