// node scripts/soak.mjs [--seconds N]: loads a packed site on loopback with wrk while other clients abort and stall.
// It fails if a request does, if the server prints anything, or if memory or descriptors grow. Needs Linux and wrk.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs, promisify } from 'node:util';

const ABORTING_CLIENTS = 16;
const STALLED_CLIENTS = 50;
/** The server drops a stalled client within this many seconds. */
const STALL_LIMIT = 65;
const MAX_GROWTH = 1.15;

const seconds = Number(parseArgs({ options: { seconds: { type: 'string', default: '60' } } }).values.seconds);
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'baked-soak-'));
const text = (lines) => Array.from({ length: lines }, (_, line) => `// line ${line}\n`).join('');

function buildSite() {
  const files = {
    'index.html': text(100),
    'app.js': text(10_000),
    'data.csv': text(2_000_000),
    'clip.mp4': randomBytes(30e6),
  };
  fs.mkdirSync(path.join(scratch, 'site'));
  for (const [name, content] of Object.entries(files)) fs.writeFileSync(path.join(scratch, 'site', name), content);
  const command = path.join(import.meta.dirname, '../bin/baked-pack.js');
  execFileSync(process.execPath, [command, 'build', '--assets', 'site', '--out', 'server'], {
    cwd: scratch,
    stdio: 'pipe',
  });
  return path.join(scratch, 'server');
}

const request = (target, header = 'Accept: */*') => `GET ${target} HTTP/1.1\r\nHost: soak\r\n${header}\r\n\r\n`;
const DOOMED = [
  request('/data.csv'),
  request('/data.csv', 'Accept-Encoding: gzip'),
  request('/data.csv', 'Range: bytes=20000000-'),
  request('/data.csv', 'Range: bytes=0-9,900000-999999,-9000000'),
  request('/clip.mp4'),
  request('/data.csv').repeat(20),
  'GET /app.js HTTP/1.1\r\nHost',
];

async function connect(port, message) {
  const socket = net.connect(port, '127.0.0.1');
  await once(socket, 'connect');
  socket.on('error', () => {}).write(message);
  return socket;
}

async function keepAborting(port, deadline) {
  let count = 0;
  for (; Date.now() < deadline; count++) {
    const socket = await connect(port, DOOMED[count % DOOMED.length]);
    if (count % 3 === 0) socket.resume();
    await sleep(Math.random() * 100);
    if (count % 2 === 0) socket.resetAndDestroy();
    else socket.destroy();
  }
  return count;
}

async function load(url, ...flags) {
  const { stdout } = await promisify(execFile)('wrk', [
    '-t1',
    '-c16',
    `-d${seconds}s`,
    '--timeout',
    '10s',
    ...flags,
    url,
  ]);
  return {
    requests: Number(/(\d+) requests in/.exec(stdout)[1]),
    errors: stdout.match(/Socket errors.*|Non-2xx.*/g) ?? [],
  };
}

/** Megabytes that are the process's own, without the executable's mapped pages. */
const memoryOf = (pid) => Number(/RssAnon:\s+(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
const descriptorsOf = (pid) => fs.readdirSync(`/proc/${pid}/fd`).length;
const median = (numbers) => numbers.toSorted((one, other) => one - other)[numbers.length >> 1];

async function soak(server) {
  const [url, port] = /http:\S+:(\d+)/.exec(await once(server.stdout, 'data'));
  let output = '';
  for (const stream of [server.stdout, server.stderr]) {
    stream.on('data', (chunk) => {
      output += chunk;
    });
  }
  await (await fetch(url, { headers: { connection: 'close' } })).text();
  const descriptorsBefore = descriptorsOf(server.pid);
  const started = Date.now();
  const memory = [];
  const sampler = setInterval(() => memory.push(memoryOf(server.pid)), 250).unref();
  const stalling = Array.from({ length: STALLED_CLIENTS }, (_, index) => connect(port, DOOMED[index % DOOMED.length]));
  const aborting = Array.from({ length: ABORTING_CLIENTS }, () => keepAborting(port, started + seconds * 1000));
  const loads = await Promise.all([load(`${url}/`, '-H', 'Accept-Encoding: gzip'), load(`${url}/app.js`)]);
  const aborted = (await Promise.all(aborting)).reduce((sum, count) => sum + count);
  clearInterval(sampler);
  await sleep(Math.max(started + STALL_LIMIT * 1000 - Date.now(), 2000));
  const leftOpen = descriptorsOf(server.pid) - descriptorsBefore;
  for (const socket of await Promise.all(stalling)) socket.destroy();

  const quarters = [0, 1, 2, 3].map((quarter) =>
    median(memory.slice((memory.length * quarter) / 4, (memory.length * (quarter + 1)) / 4)),
  );
  console.log(`${loads[0].requests + loads[1].requests} requests, ${aborted} aborted, ${STALLED_CLIENTS} stalled`);
  console.log(
    `Memory by quarter: ${quarters.map(Math.round).join(', ')} MB; peak ${Math.round(Math.max(...memory))} MB`,
  );
  return [
    ...loads.flatMap(({ errors }) => errors),
    output !== '' && `The server printed: ${output}`,
    quarters[3] > quarters[1] * MAX_GROWTH && 'Memory grew.',
    leftOpen > 0 && `${leftOpen} descriptors were left open.`,
  ].filter(Boolean);
}

let server;
try {
  server = spawn(buildSite(), ['--port', '0', '--bind', '127.0.0.1']);
  const problems = await soak(server);
  console.log(problems.join('\n') || 'No errors, flat memory, and no descriptor left open.');
  process.exitCode = problems.length > 0 ? 1 : 0;
} finally {
  server?.kill();
  fs.rmSync(scratch, { recursive: true, force: true });
}
