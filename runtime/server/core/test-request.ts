import { once } from 'node:events';
import http, { type RequestListener } from 'node:http';
import { type AddressInfo, Server } from 'node:net';
import { LOOPBACK } from '../process/options';

/** Sends one request over real HTTP, to a server that lives just as long. Redirects are not followed. */
export async function requestOnce(listener: RequestListener, url: string, init: RequestInit): Promise<Response> {
  if (!url.startsWith('/')) throw new TypeError(`app.request() takes a path that starts with a slash, not "${url}".`);
  const server = http.createServer(listener).listen(0, LOOPBACK);
  await once(server, 'listening');
  // A body that the test never reads must not keep its process alive.
  server.on('connection', (socket) => socket.unref());
  server.on('request', (req, res) => res.on('close', () => req.complete && req.socket.end()));
  try {
    const { port } = server.address() as AddressInfo;
    const defaults = { redirect: 'manual', duplex: 'half' } as const;
    return await fetch(`http://${LOOPBACK}:${port}${url}`, { ...defaults, ...init });
  } finally {
    // The close() of node:http would also cut a response that has been ended but not yet sent.
    Server.prototype.close.call(server, () => server.close());
  }
}
