import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

const SWEEP_INTERVAL = 50;
/** A client that is busy with a connection sends its next request sooner than this, and is then told to close. */
const QUIET_SWEEPS = 10;

/**
 * Ends a server's connections without failing a request. Node's own closeIdleConnections() can't: it cuts a response
 * that has been ended but not yet sent, and a connection whose next request is on its way.
 */
export class Connections {
  /** Each open connection, with its latest response. */
  private readonly open = new Map<Socket, ServerResponse | undefined>();
  private isDraining = false;

  watch(server: Server): void {
    const add = (socket: Socket): void => {
      this.open.set(socket, undefined);
      socket.on('close', () => this.open.delete(socket));
    };
    server.on('connection', add).on('secureConnection', add);
  }

  /** Without a response, the connection has left HTTP and stays until its owner closes it. */
  note({ socket }: IncomingMessage, response?: ServerResponse): void {
    if (!socket.destroyed) this.open.set(socket, response);
    if (this.isDraining && response) response.shouldKeepAlive = false;
  }

  /** From now on, each connection is closed after its response or once it is idle. Returns what stops the sweeping. */
  drain(): () => void {
    this.isDraining = true;
    for (const response of this.open.values()) if (response && !response.headersSent) response.shouldKeepAlive = false;
    const quiet = new WeakMap<Socket, { bytesRead: number; sweeps: number }>();
    const timer = setInterval(() => {
      for (const [socket, response] of this.open) {
        const { bytesRead } = socket;
        const isIdle = response ? response.writableFinished : bytesRead === 0;
        const before = quiet.get(socket);
        const sweeps = isIdle && before?.bytesRead === bytesRead ? before.sweeps + 1 : 0;
        quiet.set(socket, { bytesRead, sweeps });
        if (sweeps >= QUIET_SWEEPS) socket.destroy();
      }
    }, SWEEP_INTERVAL);
    return () => clearInterval(timer);
  }

  destroyAll(): void {
    for (const socket of this.open.keys()) socket.destroy();
  }
}
