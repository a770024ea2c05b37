import type { WebSocket } from 'ws';
import type { Context } from '../core/context';
import { isPromise } from '../core/pending';
import { logFailure } from '../errors/error-handlers';
import { HALT } from '../errors/http-error';
import type { WebSocketConnection, WebSocketHandlers } from './types';

const POLICY_VIOLATION = 1008;
const INTERNAL_ERROR = 1011;
/** Below the 60 s after which nginx drops a silent connection. */
const PING_INTERVAL_MS = 30_000;
/** A client that is further behind than this has stopped reading. */
const MAX_UNSENT_BYTES = 16 * 1024 * 1024;
const MAX_UNSENT_MESSAGES = 100_000;

function connectionFor(raw: WebSocket): WebSocketConnection {
  let unsent = 0;
  const sent = (): void => void unsent--;
  return {
    get isOpen() {
      return raw.readyState === raw.OPEN;
    },
    send(message) {
      if (raw.readyState !== raw.OPEN) return;
      if (raw.bufferedAmount > MAX_UNSENT_BYTES || unsent > MAX_UNSENT_MESSAGES) return raw.terminate();
      const data = typeof message === 'string' || message instanceof Uint8Array ? message : JSON.stringify(message);
      const mustWait = raw.bufferedAmount > 0;
      if (mustWait) unsent++;
      raw.send(data, mustWait ? sent : undefined);
    },
    close: (code, reason) => raw.close(code, reason),
  };
}

/** Pongs would pile up for a client that pings and doesn't read. One for its latest ping is enough (RFC 6455, 5.5.3). */
function answerPings(raw: WebSocket): void {
  let isHeldUp = false;
  let latest: Buffer | undefined;
  const answer = (): void => {
    const data = latest;
    latest = undefined;
    isHeldUp = data !== undefined && raw.bufferedAmount > 0;
    if (data) raw.pong(data, false, isHeldUp ? answer : undefined);
  };
  raw.on('ping', (data) => {
    latest = data;
    if (!isHeldUp) answer();
  });
}

function dropWhenSilent(raw: WebSocket): void {
  let answered = true;
  const timer = setInterval(() => {
    if (!answered && !raw.isPaused) return raw.terminate();
    answered = false;
    raw.ping();
  }, PING_INTERVAL_MS).unref();
  raw.on('close', () => clearInterval(timer));
  raw.on('pong', () => {
    answered = true;
  });
}

/**
 * Calls the handlers one at a time, and `done` after the last. While one is at work, the socket isn't read, so
 * messages can't pile up.
 */
export function runConnection(raw: WebSocket, handlers: WebSocketHandlers, c: Context, done: () => void): void {
  const socket = connectionFor(raw);
  const waiting: (() => unknown)[] = [];
  let busy = false;
  let failed = false;

  const workThrough = async (): Promise<void> => {
    busy = true;
    for (let task = waiting.shift(); task; task = waiting.shift()) {
      try {
        const result = task();
        if (isPromise(result)) await result;
      } catch (error) {
        failed = true;
        if (error !== HALT) logFailure(c, error);
        raw.close(error === HALT ? POLICY_VIOLATION : INTERNAL_ERROR);
      }
    }
    busy = false;
    raw.resume();
  };
  const inTurn = (task: () => unknown): void => {
    waiting.push(task);
    if (busy) raw.pause();
    else void workThrough();
  };

  // ws closes the connection itself, with the fitting code, after a frame that is malformed or too large.
  raw.on('error', () => {});
  raw.on('message', (data: Buffer, isBinary) => {
    inTurn(() => failed || handlers.message?.(socket, isBinary ? data : data.toString(), c));
  });
  raw.on('close', (code) => {
    inTurn(() => handlers.close?.(socket, code, c));
    inTurn(done);
  });
  answerPings(raw);
  dropWhenSilent(raw);
  inTurn(() => handlers.open?.(socket, c));
}
