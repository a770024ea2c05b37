// On a server that `baked-pack deploy` set up, releases may run side by side, and nginx reaches each by its socket.
// So an app's HTTP server gets a free port on loopback in place of its own, and answers on that socket too.
import fs from 'node:fs';
import type { ListenOptions, Server, Socket } from 'node:net';

const LOOPBACK = '127.0.0.1';
/** A server that takes any port is mostly a helper, and counts only if no other has come by then. */
const WAIT_FOR_OTHER_MS = 3000;
const { existsSync } = fs;
const isHttp = (server: Server): boolean => 'httpAllowHalfOpen' in server && !('setSecureContext' in server);

/** The port or path in any form of `listen`'s arguments; null for a handle. */
function placeIn([first]: unknown[]): unknown {
  if (typeof first === 'function') return undefined;
  if (typeof first !== 'object' || first === null) return first;
  return 'fd' in first || '_handle' in first || 'handle' in first
    ? null
    : ((first as ListenOptions).path ?? (first as ListenOptions).port);
}

/** `wanted` is "any", or the port that deploy.yml names. */
export function moveListenerTo(socketFile: string, wanted: string): void {
  const net: typeof import('node:net') = require('node:net');
  const { listen } = net.Server.prototype;
  let entrance: Server | undefined;

  function openEntrance(server: Server): Server {
    const pass = (socket: Socket): void => {
      // As under a proxy on loopback, since apps and their rate limiters expect an address.
      Object.defineProperties(socket, { remoteAddress: { value: LOOPBACK }, remoteFamily: { value: 'IPv4' } });
      server.emit('connection', socket);
    };
    const opened = net.createServer({ allowHalfOpen: true }, pass);
    Reflect.apply(listen, opened, [socketFile]);
    const { close } = server;
    server.close = (callback) => {
      // The app's callback waits for the requests that came in here, too.
      const closed = new Promise((resolve) => opened.close(resolve));
      return close.call(server, callback && ((error) => void closed.then(() => callback(error))));
    };
    return opened.on('error', (error) => server.emit('error', error));
  }

  function isToMove(server: Server, place: unknown): boolean {
    // What is made of a path that was taken for a number is the app's own port, and so is the number that it was given.
    const isOwnPort = Number.isNaN(place) || (String(place) === process.env.PORT && place !== socketFile);
    const isFirstFixed =
      Number(place) > 0 && (wanted === 'any' ? !entrance?.listening : Number(place) === Number(wanted));
    const { isWorker }: import('node:cluster').Cluster = require('node:cluster');
    return (
      isHttp(server) && (isOwnPort || isFirstFixed) && (isWorker || entrance !== undefined || !existsSync(socketFile))
    );
  }

  net.Server.prototype.listen = function (this: Server, ...values: unknown[]): Server {
    const place = placeIn(values);
    const moves = isToMove(this, place);
    // A server that comes later and names the socket is the one that was meant.
    if ((moves || place === socketFile) && entrance?.listening) entrance.close();
    if (place === 0 && wanted === 'any' && isHttp(this)) {
      setTimeout(() => {
        if (this.listening && !existsSync(socketFile)) entrance = openEntrance(this);
      }, WAIT_FOR_OTHER_MS).unref();
    }
    if (!moves) return Reflect.apply(listen, this, values);
    this.once('listening', () => {
      entrance = openEntrance(this);
    });
    return Reflect.apply(listen, this, [
      { port: 0, host: LOOPBACK },
      ...values.filter((value) => typeof value === 'function'),
    ]);
  };
}
