import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** Node stops reading requests when their answers pile up, which answers that wait unwritten never do. */
const MAX_WAITING = 256;

const waiting = new WeakMap<Socket, number>();

/**
 * Calls `start` when the responses before this one on its connection are done, and never if the client is gone by
 * then. Without the wait, one packet of pipelined requests would open a thousand files.
 */
export function whenItsTurn(response: ServerResponse, start: () => void): void {
  if (response.socket !== null) {
    if (!response.destroyed) start();
    return;
  }
  const { socket } = response.req;
  const count = (waiting.get(socket) ?? 0) + 1;
  waiting.set(socket, count);
  if (count > MAX_WAITING) socket.destroy();
  response.once('socket', () => {
    waiting.set(socket, (waiting.get(socket) ?? 1) - 1);
    process.nextTick(() => response.destroyed || start());
  });
}
