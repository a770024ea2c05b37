import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { makeFolder, writeFiles } from '../../test/support/folders.mjs';
import { exec, inTurns, megabytes, millisecondsOf, seconds, startServer, verdict } from './measuring.mjs';
import { builders, HELLO, makeProject } from './projects.mjs';
import { inMilliseconds, startOf } from './starts.mjs';

const MEGABYTE = 1e6;
const SERVER = `require('baked-pack/server').createApp().run();`;

/** Returns the file's SHA-256. */
function writeLarge(file, size, makeChunk) {
  const hash = createHash('sha256');
  for (let written = 0; written < size; written += MEGABYTE) {
    const chunk = makeChunk();
    hash.update(chunk);
    fs.appendFileSync(file, chunk);
  }
  return hash.digest('hex');
}

/** Also gives the most memory that the build's process held. */
function measuredBuild(project) {
  const report = path.join(makeFolder(), 'peak');
  const probe = `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(report)}, String(process.resourceUsage().maxRSS)));`;
  const node = ['--require', path.join(makeFolder({ 'probe.js': probe }), 'probe.js')];
  let executable;
  exec('sync');
  const time = millisecondsOf(() => {
    executable = builders.ours(project, { node });
  });
  return { executable, time, memory: Number(fs.readFileSync(report, 'utf8')) * 1024 };
}

/** The server's own memory at its peak, without the pages of the executable that it has mapped. */
async function memoryWhileServing(executable, digests) {
  const server = await startServer((port) => [executable, '--port', String(port), '--bind', '127.0.0.1']);
  let peak = 0;
  const sampler = setInterval(() => {
    peak = Math.max(
      peak,
      Number(/RssAnon:\s*(\d+)/.exec(fs.readFileSync(`/proc/${server.pid}/status`, 'utf8'))[1]) * 1024,
    );
  }, 20);
  async function download([name, digest], encoding) {
    const hash = createHash('sha256');
    for await (const chunk of (await fetch(`${server.url}/${name}`, { headers: { 'accept-encoding': encoding } })).body)
      hash.update(chunk);
    if (hash.digest('hex') !== digest) throw new Error(`${name} came back changed.`);
  }
  try {
    await Promise.all(
      Object.entries(digests).flatMap((file) => ['gzip', 'identity'].map((encoding) => download(file, encoding))),
    );
    return peak;
  } finally {
    clearInterval(sampler);
    await server.stop();
  }
}

async function* largeFiles() {
  const assets = makeFolder();
  const digests = {
    'film.bin': writeLarge(path.join(assets, 'film.bin'), 1100 * MEGABYTE, () => randomBytes(MEGABYTE)),
    'table.txt': writeLarge(path.join(assets, 'table.txt'), 400 * MEGABYTE, () =>
      randomBytes(MEGABYTE / 2).toString('hex'),
    ),
  };
  const { executable, time, memory } = measuredBuild(makeProject(SERVER, assets));
  fs.rmSync(assets, { recursive: true });
  yield [
    'Build of 1.5 GB, with a file of 1.1 GB',
    `${megabytes(memory)}, ${seconds(time)}`,
    '',
    '',
    verdict('300 MB', memory < 300 * MEGABYTE),
  ];
  const serving = await memoryWhileServing(executable, digests);
  yield [
    'Serving those, four downloads at once',
    megabytes(serving),
    '',
    '',
    verdict('150 MB', serving < 150 * MEGABYTE),
  ];
}

function siteOf(count) {
  const assets = makeFolder();
  for (let at = 0; at < count; at++)
    writeFiles(assets, { [`${at % 300}/page-${at}.html`]: `<p>Page ${at}</p>\n`.repeat(40) });
  return assets;
}

async function* manyFiles() {
  const [few, many] = [10_000, 100_000].map((count) => measuredBuild(makeProject(HELLO, siteOf(count))));
  const growth = many.time / few.time;
  yield [
    'First build, 100,000 files',
    seconds(many.time),
    `10,000 files ${seconds(few.time)}`,
    `${growth.toFixed(1)}× the time`,
    verdict('10×', growth <= 10),
  ];
  const { hello, ours } = await inTurns(
    { hello: startOf(builders.ours(makeProject(HELLO))), ours: startOf(many.executable) },
    101,
  );
  yield [
    'Start, 100,000 files',
    inMilliseconds(ours),
    `hello ${inMilliseconds(hello)}`,
    `${(ours / hello).toFixed(2)} of hello's`,
    verdict(1.2, ours / hello <= 1.2),
  ];
}

export async function* measure() {
  builders.ours(makeProject(HELLO));
  yield* largeFiles();
  yield* manyFiles();
}
