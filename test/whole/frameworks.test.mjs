import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { buildIn, privateFiles } from '../support/as-under-node.mjs';
import { serve } from '../support/executables.mjs';
import { slow } from '../support/programs.mjs';
import { expressProject, nestProject, nextProject, QUIET } from '../support/projects.mjs';

const start = (t, executable) => serve(t, executable, [], { env: QUIET, byVariable: true });
const textAt = async (url, options) => (await fetch(url, options)).text();

test('Express finds its views and its public folder, in either way to run', async (t) => {
  for (const args of [[], ['app.js']]) {
    const { executable, warnings } = buildIn(expressProject(), args);
    const { url } = await start(t, executable);
    assert.deepEqual(
      [await textAt(url), await textAt(`${url}/robots.txt`), warnings],
      ['<h1>Hello from Express</h1>', 'Allow: /', []],
    );
  }
});

test('Next serves its pages and files, keeps what it writes, and holds no .env', slow, async (t) => {
  const { executable } = buildIn(nextProject(), []);
  assert.equal(privateFiles(executable).includes('.env'), false);
  assert.equal(fs.readFileSync(executable).includes('left-out-7f3a'), false);
  for (const count of ['1', '2']) {
    const { url, stop } = await start(t, executable);
    const page = await textAt(url);
    assert.match(page, /Hello from Next/);
    assert.equal((await fetch(url + /src="(\/_next\/static[^"]+)/.exec(page)[1])).status, 200);
    assert.equal(await textAt(`${url}/robots.txt`), 'Allow: /');
    assert.equal(await textAt(`${url}/api/visit`, { method: 'POST' }), count);
    await stop();
  }
});

test('Nest validates its input, built or from source', slow, async (t) => {
  for (const args of [[], ['src/main.ts']]) {
    const { url } = await start(t, buildIn(nestProject(), args).executable);
    const order = async (loaves) =>
      (
        await fetch(url, {
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body: JSON.stringify({ loaves }),
        })
      ).status;
    assert.deepEqual([await order(2), await order('many')], [201, 400]);
  }
});
