// Starts apps on real sockets, and talks to them without the corrections that fetch() makes.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { memorySource } from 'baked-pack/runtime';
import { createApp } from 'baked-pack/server';

export const SECRET = 'a secret for tests, which is long enough';

/** Sends the target exactly as written. `json` and `form` become the body. */
export async function send(address, method, target, { headers = {}, json, form, body } = {}) {
  const type = json !== undefined ? 'application/json' : form !== undefined && 'application/x-www-form-urlencoded';
  const content = json !== undefined ? JSON.stringify(json) : (form ?? body);
  const framing =
    content === undefined || headers['transfer-encoding'] ? {} : { 'content-length': Buffer.byteLength(content) };
  const allHeaders = { connection: 'keep-alive', ...(type && { 'content-type': type }), ...framing, ...headers };
  const request = http.request({ ...address, method, path: target, headers: allHeaders, agent: false });
  const [response] = await once(request.end(content), 'response');
  request.on('error', () => {});
  const bytes = Buffer.concat(await response.toArray());
  request.destroy();
  const text = bytes.toString();
  return { status: response.statusCode, headers: response.headers, bytes, text, json: () => JSON.parse(text) };
}

/** An app in production mode, with `files` as its assets, that is set up by `build` and stops with the test. */
export async function startApp(t, build, { files = {}, assets, ...options } = {}) {
  const log = [];
  const note = (line) => log.push(line);
  const logger = { info: note, warn: note, error: note };
  const app = createApp({ development: false, logger, assets: { source: memorySource(files), ...assets }, ...options });
  await build(app);
  const running = await app.listen({ shutdownTimeout: 0 });
  t.after(running.close);
  const address = { host: '127.0.0.1', port: running.port };
  return {
    ...running,
    app,
    log,
    send: (method, target, details) => send(address, method, target, details),
    get: (target, headers) => send(address, 'GET', target, { headers }),
    post: (target, details) => send(address, 'POST', target, details),
    connect: () => net.connect(address).on('error', () => {}),
  };
}

/** The Cookie header that a browser would send after this response. */
export function cookieFrom(response) {
  return { cookie: response.headers['set-cookie'].map((line) => line.split(';')[0]).join('; ') };
}

export async function until(isTrue, what = String(isTrue)) {
  for (let tries = 0; !(await isTrue()); tries++) {
    assert.ok(tries < 6000, `Gave up waiting for ${what}`);
    await sleep(10);
  }
}

/** A promise that the test resolves with `open()`. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return Object.assign(opened, { open });
}
