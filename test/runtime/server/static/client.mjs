// Sends requests exactly as written, and gives answers exactly as sent.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { listen, serveStatic } from 'baked-pack/server';

/** Resolves when the head has come. `place` is a port, or options for http.request. */
export async function open(place, path, headers = {}, method = 'GET') {
  const where = typeof place === 'number' ? { port: place } : place;
  const request = http.request({ host: '127.0.0.1', agent: false, ...where, path, method, headers });
  const [response] = await once(request.end(), 'response');
  return response;
}

export async function send(...request) {
  const response = await open(...request);
  const body = Buffer.concat(await response.toArray());
  return { status: response.statusCode, headers: response.headers, body, text: body.toString() };
}

/** Writes text to a new connection, and reads nothing until asked to. */
export async function connect(port, text = '') {
  const socket = net.connect(port, '127.0.0.1');
  await once(socket, 'connect');
  socket.on('error', () => {}).write(text);
  return socket;
}

/** Returns get(path, headers, method), with the port and the server as its properties. */
export async function start(t, listener, options) {
  const { port, server, close } = await listen(listener, options);
  t.after(() => {
    server.closeAllConnections();
    return close();
  });
  return Object.assign(send.bind(null, port), { port, server });
}

export const startSite = (t, source, options) => start(t, serveStatic({ source, ...options }));

/** Checks the status and the named headers; undefined stands for a header that must be absent. */
export function expect(response, status, headers = {}) {
  const actual = Object.fromEntries(Object.keys(headers).map((name) => [name, response.headers[name]]));
  assert.deepEqual({ status: response.status, ...actual }, { status, ...headers });
  return response;
}

export async function until(condition) {
  for (let tries = 0; !(await condition()); tries++) {
    assert.ok(tries < 6000, `Waited in vain for ${condition}`);
    await sleep(10);
  }
}
