// What Node's parser lets through, and no listener should see.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

const VALID_HOST = /^[\w.~!$&'()*+,;=%:[\]-]*$/;
const TEXT = 'A request must have one valid Host header.\n';
/** More than one read of a socket can hold, after which Node pauses a client that is behind with its answers. */
const MAX_PIPELINED = 5000;

export const BAD_HOST = `HTTP/1.1 400 Bad Request\r\nConnection: close\r\nContent-Length: ${TEXT.length}\r\n\r\n${TEXT}`;

/** With two, a proxy may go by one and the app by the other (RFC 9112, 3.2). */
export function hasBadHost({ rawHeaders, headers }: IncomingMessage): boolean {
  let count = 0;
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = rawHeaders[at] as string;
    if (name.length === 'host'.length && name.toLowerCase() === 'host') count++;
  }
  return count > 1 || !VALID_HOST.test(headers.host ?? '');
}

const pipelined = new WeakMap<Socket, number>();

/** Node starts the handler of each pipelined request at once, however many wait for their turn to answer. */
function isOneTooMany({ socket }: IncomingMessage, response: ServerResponse): boolean {
  if (response.socket) return false;
  const count = (change: number): number =>
    pipelined.set(socket, (pipelined.get(socket) ?? 0) + change).get(socket) ?? 0;
  response.once('socket', () => count(-1));
  return count(1) > MAX_PIPELINED;
}

/** False if the request has been refused. */
export function admit(request: IncomingMessage, response: ServerResponse): boolean {
  if (isOneTooMany(request, response)) request.socket.destroy();
  else if (hasBadHost(request))
    response.writeHead(400, { Connection: 'close', 'Content-Type': 'text/plain' }).end(TEXT);
  else return true;
  return false;
}
