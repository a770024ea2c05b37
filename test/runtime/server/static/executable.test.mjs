import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { before, test } from 'node:test';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { packFiles, run, serve } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { needs, STOPPED } from '../../../support/programs.mjs';
import { expect, open, send, until } from './client.mjs';
import { GZIP, noise, PAGE, prose } from './sources.mjs';

const files = {
  'public/index.html': 'home',
  'public/about.html': 'about',
  'public/logo.svg': '<svg>baked</svg>',
  'public/app.js': prose(50_000),
  'public/downloads/data.csv': prose(3_000_000),
  'public/downloads/disk.iso': noise(3_000_000),
  'public/.env': 'secret',
};
let executable;

before(() => {
  executable = packFiles(files, ['--assets', 'public']);
});

async function startPacked(t, args, file = executable) {
  const server = await serve(t, file, args);
  return Object.assign(send.bind(null, server.port), server);
}

test('with no app, the executable serves its assets quietly and exits 0', async (t) => {
  const get = await startPacked(t, []);
  const { body } = expect(await get('/app.js', GZIP), 200, {
    'cache-control': 'max-age=604800',
    'last-modified': undefined,
  });
  assert.deepEqual(zlib.gunzipSync(body), files['public/app.js']);
  for (const target of ['/.env', '/about', '/downloads/', '/orders']) expect(await get(target, PAGE), 404);
  assert.deepEqual(await get.stop(), STOPPED);
  assert.equal(get.output(), `Listening on ${get.url}\n`);
});

test('an operator changes how it serves with flags', async (t) => {
  const overlay = makeFolder({ 'logo.svg': '<svg>replaced</svg>', 'downloads/new.txt': '' });
  const flags = ['--overlay', overlay, '--prefix', '/v1', '--max-age', '5', '--clean-urls', '--listings', '--spa'];
  const get = await startPacked(t, [...flags, '--health-path', '/up', '--access-log', '--workers', '2']);
  assert.equal(expect(await get('/v1/logo.svg'), 200, { 'cache-control': 'max-age=5' }).text, '<svg>replaced</svg>');
  assert.equal((await get('/v1/about')).text, 'about');
  assert.match((await get('/v1/downloads/')).text, /data\.csv.*disk\.iso.*new\.txt/s);
  assert.equal((await get('/v1/orders', PAGE)).text, 'home');
  expect(await get('/up'), 200);
  await until(() => get.output().includes('GET /v1/about 200'));
  assert.deepEqual(await get.stop(), STOPPED);
});

test('it has a --help, and refuses what it does not understand', () => {
  assert.match(run(executable, ['--help']).stdout, /^Usage: packed(\.exe)? \[options\].*--port.*--overlay DIR/s);
  const mistakes = {
    8080: 'This server takes only flags, but got "8080". Run with --help for a list.',
    '--max-age=1d': `--max-age can't be "1d". Give a whole number of seconds, or "off".`,
    '--overlay=absent': 'The overlay folder "absent" does not exist. Create it, or name another.',
  };
  for (const [argument, line] of Object.entries(mistakes)) {
    const { status, stderr } = run(executable, [argument]);
    assert.deepEqual([status, stderr], [1, `error: ${line}\n`]);
  }
});

test('--brotli and --spa are baked in, and ETags are the same in another build', async (t) => {
  const other = packFiles(files, ['--assets', 'public', '--brotli', '--spa']);
  const [plain, get, off] = await Promise.all([
    startPacked(t, []),
    startPacked(t, [], other),
    startPacked(t, ['--no-spa'], other),
  ]);
  const { body } = expect(await get('/app.js', { 'accept-encoding': 'gzip, br' }), 200, { 'content-encoding': 'br' });
  assert.deepEqual(zlib.brotliDecompressSync(body), files['public/app.js']);
  assert.equal((await get('/orders', PAGE)).text, 'home');
  expect(await off('/orders', PAGE), 404);
  expect(await get('/app.js', { 'if-none-match': (await plain('/app.js')).headers.etag }), 304);
});

test("private files and the app's code are never served", async (t) => {
  const code = `const { runServer, serveStatic } = require('baked-pack/server');
    require('fs').readFileSync(__dirname + '/private/key.txt');
    runServer(serveStatic({ listings: true, index: false }));`;
  const app = {
    'package.json': { main: 'main.js' },
    'main.js': code,
    'private/key.txt': 'secret',
    'public/a.txt': 'a',
  };
  const get = await startPacked(t, [], packFiles(app, ['.', '--assets', 'public', '--include', 'private']));
  assert.deepEqual((await get('/')).text.match(/href="[^"]*"/g), ['href="./a.txt"']);
  for (const folder of ['', '/..', '/%2e%2e', '/files', '/code', '/../files', '/..%2ffiles', '/public']) {
    for (const name of ['', 'main.js', 'package.json', 'private/key.txt']) {
      if (folder + name !== '') expect(await get(`${folder}/${name}`), 404);
    }
  }
});

test('curl resumes a broken download, of a file stored compressed too', needs('curl'), async (t) => {
  const { url, port } = await serve(t, executable);
  for (const name of ['downloads/data.csv', 'downloads/disk.iso']) {
    const file = path.join(makeFolder(), 'download');
    fs.writeFileSync(file, Buffer.concat(await (await open(port, `/${name}`)).take(3).toArray()));
    const missing = files[`public/${name}`].length - fs.statSync(file).size;
    const report = ['-w', '%{http_code} %{size_download}'];
    const { stdout } = await promisify(execFile)('curl', [
      '-sS',
      '--noproxy',
      '*',
      '-C',
      '-',
      '-o',
      file,
      ...report,
      `${url}/${name}`,
    ]);
    assert.equal(stdout, `206 ${missing}`);
    assert.ok(fs.readFileSync(file).equals(files[`public/${name}`]));
  }
});
