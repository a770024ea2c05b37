import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { assertAsUnderNode } from '../../support/as-under-node.mjs';
import { pack, packFiles, run, serve } from '../../support/executables.mjs';
import { makeFolder, withLinks } from '../../support/folders.mjs';
import { installPackages } from '../../support/packages.mjs';
import { writeSampleFiles } from './sample-files.mjs';

function appWithLibraries(files) {
  const app = makeFolder({ 'package.json': { name: 'app' }, ...files });
  const installed = installPackages({ 'fs-extra': '11.3.0', 'fast-glob': '3.3.3', express: '4.21.2', sirv: '3.0.1' });
  fs.cpSync(path.join(installed, 'node_modules'), path.join(app, 'node_modules'), { recursive: true });
  return app;
}

test('graceful-fs, fs-extra and fast-glob work on baked files', () => {
  const app = appWithLibraries({
    'index.js': `
      const extra = require('fs-extra');
      const graceful = require('graceful-fs');
      graceful.gracefulify(require('fs'));
      const data = require('path').join(__dirname, 'data');
      (async () => {
        await extra.copy(data, 'first');
        extra.copySync(data, 'second');
        await extra.ensureDir(data);
        await extra.appendFile('first/a.txt', 'more');
        console.log(JSON.stringify([
          await extra.readJson(data + '/sub/deep/c.json'),
          await require('stream/consumers').text(graceful.createReadStream(data + '/a.txt', { start: 6 })),
          (await require('fast-glob')('**', { cwd: data })).sort(),
          ['first', 'second'].map((copy) => [extra.statSync(copy + '/run.sh').mode, extra.readFileSync(copy + '/a.txt', 'utf8')]),
        ]));
      })();`,
  });
  writeSampleFiles(path.join(app, 'data'));
  const expected = run(process.execPath, [app]).stdout;
  assert.match(expected, /sub\/deep\/c\.json/);
  const executable = pack(app, ['.', '--include', 'data']);
  fs.rmSync(app, { recursive: true });
  const { stdout, stderr } = run(executable);
  assert.equal(stdout, expected, stderr);
});

test('express.static and sirv notice a changed file of the same size after an upgrade', async (t) => {
  const app = appWithLibraries({
    'index.js': `
      const express = require('express');
      const site = require('path').join(__dirname, 'site');
      express()
        .use('/express', express.static(site))
        .use('/sirv', require('sirv')(site, { etag: true }))
        .listen(process.argv[3], '127.0.0.1');`,
    'site/same.txt': 'same',
  });
  async function release(version) {
    fs.writeFileSync(path.join(app, 'site/version.txt'), version);
    return (await serve(t, pack(app, ['.', '--include', 'site']))).url;
  }
  const [before, after] = [await release('one'), await release('two')];
  for (const server of ['express', 'sirv']) {
    for (const [name, status] of Object.entries({ 'same.txt': 304, 'version.txt': 200 })) {
      const etag = (await fetch(`${before}/${server}/${name}`)).headers.get('etag');
      const headers = { 'if-none-match': etag, 'cache-control': 'max-age=0' };
      assert.equal((await fetch(`${after}/${server}/${name}`, { headers })).status, status, `${server} ${name}`);
    }
  }
});

test('ES modules import the functions of fs and fs/promises by name', () => {
  const executable = packFiles(
    {
      'index.mjs': `
        import { readFileSync, promises } from 'node:fs';
        import { readFile } from 'fs/promises';
        const url = new URL('./data/a.txt', import.meta.url);
        console.log(readFileSync(url, 'utf8'), await readFile(url, 'utf8'), await promises.readFile(url, 'utf8'));`,
      'data/a.txt': 'a',
    },
    ['index.mjs', '--include', 'data'],
  );
  assert.equal(run(executable).stdout, 'a a a\n');
});

test('a glob library that walks down from the top of the disk finds an absolute pattern', withLinks, () => {
  const installed = installPackages({ tinyglobby: '0.2.17' });
  const { stdout } = assertAsUnderNode({
    'index.js': `const { glob, globSync } = require('tinyglobby'), { basename } = require('path');
      const pattern = __dirname + '/jobs/**/*.sql';
      glob(pattern).then((files) => console.log([...files, ...globSync(pattern)].map((file) => basename(file)).join()));
      console.log(require('fs').readdirSync('/').includes('__baked__'));`,
    'jobs/daily/a.sql': '',
    node_modules: { link: path.join(installed, 'node_modules') },
  });
  assert.equal(stdout, 'false\na.sql,a.sql\n');
});
