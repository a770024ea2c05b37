// Checks a release's health on a server that has neither Node nor curl. The release's own executable loads this file
// through NODE_OPTIONS, and is held here until the answer has come, so the app's code never runs.
// With an entrance, it asks nginx there as a visitor would.
// Prints "ok: ..." or "failed: ...". Without a socket to ask, it only shows that the executable starts.
const { writeSync } = require('node:fs');
const { Worker } = require('node:worker_threads');

const TIMEOUT_MS = 10_000;
const { PROBE_SOCKET: socketPath, PROBE_PATH: path, PROBE_URL: url, PROBE_ENTRANCE: entrance } = process.env;

/** Runs in a thread of its own, from its source text. */
function ask() {
  const { options, answer, port } = require('node:worker_threads').workerData;
  const finish = (result) => {
    port.postMessage(result);
    Atomics.store(answer, 0, 1);
    Atomics.notify(answer, 0);
  };
  const request = require(options.protocol === 'https:' ? 'node:https' : 'node:http').get(options, (response) =>
    finish({ status: response.statusCode }),
  );
  request.on('error', (error) => finish({ code: error.code }));
}

function get(options) {
  const { MessageChannel, receiveMessageOnPort } = require('node:worker_threads');
  const answer = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const { port1, port2 } = new MessageChannel();
  const workerData = { options, answer, port: port2 };
  new Worker(`(${ask})()`, { eval: true, env: {}, execArgv: [], workerData, transferList: [port2] });
  Atomics.wait(answer, 0, 0, TIMEOUT_MS);
  return receiveMessageOnPort(port1)?.message ?? { code: 'timeout' };
}

/** A site that was edited may ask for a password or redirect, so only nginx's own failures count. */
function checkEntrance(options, direct) {
  const { protocol, hostname, port } = new URL(entrance);
  // This asks the server's own address, for which no certificate is made.
  const place = { protocol, port, host: hostname.replace(/[[\]]/g, ''), rejectUnauthorized: false };
  const { status, code } = get({ ...place, path: options.path, headers: { host: options.headers.host } });
  if (!status) return `failed: nginx does not answer at ${entrance} (${code})`;
  // Where nginx can't enter the folder, it can't read the error page either, and says 403.
  const isOfNginx =
    status !== direct && (status >= 500 || status === 404 || (status === 403 && process.env.PROBE_CLOSED));
  return `${isOfNginx ? 'failed' : 'ok'}: through nginx, GET ${options.path} answered ${status}`;
}

function check() {
  const { host, protocol } = new URL(url || 'http://localhost');
  const headers = { host, 'x-forwarded-proto': protocol.slice(0, -1), 'x-forwarded-for': '127.0.0.1' };
  const options = { socketPath, path: path || '/', headers };
  const { status, code } = get(options);
  if (!status) return `failed: GET ${options.path} got no answer (${code})`;
  if (entrance) return checkEntrance(options, status);
  // An app that names no health path need not have a page at "/".
  const healthy = status < (path ? 400 : 500);
  return `${healthy ? 'ok' : 'failed'}: GET ${options.path} answered ${status}`;
}

writeSync(1, `${socketPath ? check() : 'ok: starts'}\n`);
process.exit(0);
