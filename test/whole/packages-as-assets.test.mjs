// Real npm packages are packed as assets, deleted, and must come back byte for byte.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { buffer as collect } from 'node:stream/consumers';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { needsChromium, openBrowser } from '../support/browser.mjs';
import { pack, run, serve } from '../support/executables.mjs';
import { makeFolder, writeFiles } from '../support/folders.mjs';
import { installPackages } from '../support/packages.mjs';
import { withSlashes } from '../support/programs.mjs';

const PACKAGES = { 'swagger-ui-dist': '5.17.14', 'monaco-editor': '0.52.2' };
const FILE_COUNTS = { 'swagger-ui-dist': 24, 'monaco-editor': 1467 };

const READER = `
  import { createHash } from 'node:crypto';
  import { pipeline } from 'node:stream/promises';
  import { assets } from 'baked-pack/runtime';
  const digests = {};
  for (const path of assets.list()) {
    const file = assets.get(path);
    const streamed = createHash('sha256');
    await pipeline(file, streamed);
    const ways = new Set([streamed.digest('hex'), createHash('sha256').update(file.buffer()).digest('hex'), file.digest]);
    digests[path] = [...ways].join(' or ');
  }
  console.log(JSON.stringify(digests));`;

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

function copyOf(name) {
  const folder = makeFolder();
  fs.cpSync(path.join(installPackages(PACKAGES), 'node_modules', name), `${folder}/site`, { recursive: true });
  return folder;
}

function digestsIn(folder) {
  const files = fs.readdirSync(folder, { recursive: true }).filter((name) => fs.statSync(`${folder}/${name}`).isFile());
  return Object.fromEntries(
    files.map((name) => [`/${withSlashes(name)}`, sha256(fs.readFileSync(`${folder}/${name}`))]),
  );
}

async function download(url, encoding) {
  const [response] = await once(http.get(url, { headers: { 'accept-encoding': encoding } }), 'response');
  assert.equal(response.statusCode, 200, url);
  const body = await collect(response);
  return encoding === 'gzip' && response.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body;
}

for (const name of Object.keys(PACKAGES)) {
  test(`every file of ${name} comes back through BakedFile and through HTTP`, async (t) => {
    const folder = writeFiles(copyOf(name), { 'reader.mjs': READER });
    const expected = digestsIn(`${folder}/site`);
    assert.equal(Object.keys(expected).length, FILE_COUNTS[name]);
    const reader = pack(folder, ['reader.mjs', '--assets', 'site', '--dotfiles']);
    const server = pack(folder, ['--assets', 'site', '--dotfiles']);
    fs.rmSync(folder, { recursive: true });

    const { stdout, stderr, status } = run(reader);
    assert.equal(status, 0, stderr);
    assert.deepEqual(JSON.parse(stdout), expected);

    const { url } = await serve(t, server);
    for (const [file, digest] of Object.entries(expected)) {
      const address = url + file.split('/').map(encodeURIComponent).join('/');
      for (const encoding of ['identity', 'gzip'])
        assert.equal(sha256(await download(address, encoding)), digest, file);
    }
  });
}

test('Swagger UI renders from the executable in Chromium', needsChromium, async (t) => {
  const folder = copyOf('swagger-ui-dist');
  const initializer = fs.readFileSync(`${folder}/site/swagger-initializer.js`, 'utf8');
  writeFiles(folder, {
    'site/swagger-initializer.js': initializer.replace(/url: ".*"/, 'url: "/bakery.json", validatorUrl: null'),
    'site/bakery.json': {
      openapi: '3.0.0',
      info: { title: 'Bakery', version: '1' },
      paths: { '/loaves': { get: { summary: 'List the loaves', responses: { 200: { description: 'All of them' } } } } },
    },
  });
  const executable = pack(folder, ['--assets', 'site']);
  fs.rmSync(folder, { recursive: true });

  const { url } = await serve(t, executable);
  const page = await (await openBrowser(t)).newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('response', (response) => response.status() >= 400 && faults.push(response.url()));
  await page.route(
    (address) => address.origin !== url,
    (route) => faults.push(route.request().url()) && route.abort(),
  );
  await page.goto(url);
  await page.getByText('List the loaves').click();
  await page.getByText('All of them').waitFor();
  assert.match(await page.locator('.info .title').innerText(), /^Bakery/);
  const colour = await page
    .locator('.opblock-summary-method')
    .evaluate((badge) => getComputedStyle(badge).backgroundColor);
  assert.deepEqual([colour, faults], ['rgb(97, 175, 254)', []]);
});
