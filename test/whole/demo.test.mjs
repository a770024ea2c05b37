// Set SCREENSHOTS to a folder to keep pictures of the pages.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { until } from '../runtime/server/start-app.mjs';
import { needsChromium, openBrowser } from '../support/browser.mjs';
import { pack, serve } from '../support/executables.mjs';
import { makeFolder } from '../support/folders.mjs';
import { root } from '../support/programs.mjs';

const SCRIPT = '<script>document.title = "ran"</script>';
const RECIPE = { name: 'résumé of "bread".txt', mimeType: 'text/plain', buffer: Buffer.from('500 g flour\n') };
const executable = pack(root, ['demo-app']);

async function printedPassword({ output }) {
  await until(() => /password \S+ /.test(output()));
  return /password (\S+)/.exec(output())[1];
}

async function openPage(browser, url, problems) {
  const page = await browser.newPage({ viewport: { width: 900, height: 540 }, baseURL: url });
  page.setDefaultTimeout(120_000);
  page.on('pageerror', (error) => problems.push(error.message));
  page.on(
    'console',
    (line) => line.type() === 'error' && !/status of 40[14]/.test(line.text()) && problems.push(line.text()),
  );
  await page.goto('/');
  return page;
}

async function photograph(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`) });
}

async function logIn(page, password) {
  await page.getByLabel('Your name').fill('Zoë');
  await page.getByLabel('Password').fill(password);
  await page.getByRole('button', { name: 'Log in' }).click();
}

async function write(page, title, text) {
  await page.goto('/');
  await page.getByLabel('Title').fill(title);
  await page.getByLabel('Text').fill(text);
}

async function publish(page, title, text, file = []) {
  await write(page, title, text);
  await page.getByLabel('Attachment').setInputFiles(file);
  await page.getByRole('button', { name: 'Publish' }).click();
  await page.waitForURL(/\/p\/\w+$/);
  return page.url();
}

async function useInBrowser(t, executable) {
  const data = path.join(makeFolder(), 'data');
  const server = await serve(t, executable, ['--data', data]);
  const browser = await openBrowser(t);
  const problems = [];
  const [writer, reader] = [
    await openPage(browser, server.url, problems),
    await openPage(browser, server.url, problems),
  ];
  await reader.locator('#live').waitFor();
  await photograph(reader, 'empty');

  await writer.getByRole('link', { name: 'Log in to paste' }).click();
  await logIn(writer, 'a guess');
  assert.equal(await writer.getByRole('alert').textContent(), 'That is not the password.');
  await photograph(writer, 'login');
  await logIn(writer, await printedPassword(server));
  await writer.getByRole('button', { name: 'Log out' }).waitFor();

  const address = await publish(writer, SCRIPT, `${SCRIPT}\nline two`, RECIPE);
  assert.equal(await writer.locator('pre').textContent(), `${SCRIPT}\nline two`);
  assert.equal(await writer.title(), `${SCRIPT} · Pasteboard`);
  await reader.getByRole('link', { name: SCRIPT }).waitFor();
  assert.equal(await reader.getByRole('button').count(), 0);
  const [download] = await Promise.all([
    reader.waitForEvent('download'),
    reader.getByRole('link', { name: /résumé/ }).click(),
  ]);
  assert.match(download.suggestedFilename(), /^résumé of .bread.\.txt$/);
  assert.deepEqual(fs.readFileSync(await download.path()), RECIPE.buffer);
  assert.equal((await fetch(address)).headers.get('x-cache'), 'HIT');

  await writer.goto('/');
  await writer.getByRole('button', { name: /^Delete/ }).click();
  await reader.getByText('Nothing yet').waitFor();
  assert.equal((await reader.goto(address)).status(), 404);
  await photograph(reader, 'missing');
  assert.deepEqual(fs.readdirSync(data), []);

  await publish(writer, 'Sunday bread', '500 g flour, 350 g water, 10 g salt', { ...RECIPE, name: 'recipe.txt' });
  await publish(writer, 'Slow queries', 'select query, mean_exec_time\n  from pg_stat_statements\n order by 2 desc;');
  await photograph(writer, 'paste');
  await publish(writer, 'Ship it', 'baked-pack build demo-app');
  const code = ["import { createApp } from 'baked-pack/server';", '', 'const app = createApp();'];
  await write(
    writer,
    'A whole web app',
    [...code, "app.get('/', () => 'Hello from one file');", 'await app.run();'].join('\n'),
  );
  await writer.locator('#live').waitFor();
  await writer.getByLabel('Text').blur();
  await photograph(writer, 'demo');
  await writer.getByRole('button', { name: 'Log out' }).click();
  await writer.getByRole('link', { name: 'Log in to paste' }).waitFor();
  assert.deepEqual(problems, []);

  assert.deepEqual(await server.stop(), [0, null]);
  const restarted = await serve(t, executable, ['--data', data]);
  assert.match(await (await fetch(restarted.url)).text(), /Ship it.*Slow queries.*Sunday bread/s);
  assert.notEqual(await printedPassword(restarted), await printedPassword(server));
}

test('in a browser, the packed demo logs in, publishes, updates live, caches and deletes', needsChromium, (t) =>
  useInBrowser(t, executable),
);

test('so it does with --hide-source', needsChromium, (t) => useInBrowser(t, pack(root, ['demo-app', '--hide-source'])));

test('the demo reads its pastes of version 1, writes nothing to serve them, and keeps its views private', async (t) => {
  const paste = { id: 'abc', title: 'Old', text: 'kept', author: 'Ann', created: '2030-01-02T03:04:05.000Z' };
  const data = makeFolder({ 'abc.json': { version: 1, paste }, 'damaged.json': '{' });
  const home = makeFolder();
  const { url } = await serve(t, executable, ['--data', data], { cwd: home, env: { HOME: home, TMPDIR: home } });
  const expected = {
    '/': 200,
    '/login': 200,
    '/p/abc': 200,
    '/style.css': 200,
    '/views/home.eta': 404,
    '/app.js': 404,
  };
  for (const [target, status] of Object.entries(expected))
    assert.equal((await fetch(url + target)).status, status, target);
  assert.equal(await (await fetch(`${url}/p/abc/raw`)).text(), 'kept');
  assert.deepEqual(fs.readdirSync(home), []);
});

test('the demo lets nobody write without a login, and bans those who guess', async (t) => {
  const { url, output } = await serve(t, executable, [], { env: { PASTE_PASSWORD: 'chosen by me' } });
  const page = await fetch(`${url}/login`);
  const headers = { cookie: page.headers.get('set-cookie').split(';')[0] };
  const _csrf = /name="_csrf" value="(.+?)"/.exec(await page.text())[1];
  const post = (target, fields) =>
    fetch(url + target, { method: 'POST', redirect: 'manual', headers, body: new URLSearchParams(fields) });
  assert.equal((await post('/p', { text: 'a' })).status, 403);
  assert.equal((await post('/p', { _csrf, text: 'a' })).headers.get('location'), '/login');
  assert.equal((await post('/p/abc', { _csrf, _method: 'DELETE' })).headers.get('location'), '/login');
  const statuses = [];
  for (const password of ['chosen by me', ...'12345', 'chosen by me'])
    statuses.push((await post('/login', { _csrf, password })).status);
  assert.deepEqual(statuses, [303, 401, 401, 401, 401, 401, 403]);
  assert.doesNotMatch(output(), /chosen by me/);
});
