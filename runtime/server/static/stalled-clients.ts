import type { ServerResponse } from 'node:http';
import { Socket } from 'node:net';

/** Node notices a write's progress only when the timeout comes round, so a stall ends within twice this time. */
export const STALL_TIMEOUT = 30_000;

/** Closes the connection if the client stops taking this response. A timeout that the server has of its own is kept. */
export function dropIfStalled(response: ServerResponse): void {
  const { socket } = response;
  if (socket === null) {
    response.once('socket', () => dropIfStalled(response));
  } else if (socket instanceof Socket && !socket.timeout) {
    response.setTimeout(STALL_TIMEOUT, () => {
      // With nothing left to write, it is the server that is slow.
      if (socket.writableLength > 0) response.destroy();
    });
    // Ahead of Node's own listener, which starts the keep-alive timeout.
    response.prependOnceListener('finish', () => socket.setTimeout(0));
  }
}
