import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { sendEvents } from 'baked-pack/server';
import { needsChromium, openBrowser } from '../../../support/browser.mjs';
import { packFiles, serve } from '../../../support/executables.mjs';
import { startApp, until } from '../start-app.mjs';

const startEvents = (t, open, options) => startApp(t, (app) => app.get('/', (c) => sendEvents(c, open, options)));

test("events are written in the standard's form, and their text makes no field", async (t) => {
  const site = await startEvents(t, (events) => {
    events.send('a\r\n\nevent: forged\rb', { event: 'note', id: 7, retry: 1.5 });
    events.send({ after: events.lastEventId });
    assert.throws(() => events.send('', { id: '1\ndata: forged' }), /The "id" of an event must be one line/);
    events.close();
    events.send('too late');
  });
  const { text, headers } = await site.get('/', { 'last-event-id': '6' });
  const first = 'event: note\nid: 7\nretry: 1500\ndata: a\ndata: \ndata: event: forged\ndata: b\n\n';
  assert.equal(text, `${first}data: {"after":"6"}\n\n`);
  assert.deepEqual([headers['content-type'], headers['x-accel-buffering']], ['text/event-stream; charset=utf-8', 'no']);
  assert.deepEqual(site.log, []);
});

test('a silent stream is kept alive, and its signal tells when the client has left', async (t) => {
  const opened = [];
  const wait = (events) => opened.push(events) && sleep(1e6, null, { signal: events.signal });
  const site = await startEvents(t, wait, { keepAlive: 0.01 });
  await site.send('HEAD', '/');
  const [response] = await once(http.get(site.url), 'response');
  assert.match(String(await once(response, 'data')), /^:\n\n/);
  response.destroy();
  await until(() => !opened[0].isOpen);
  assert.deepEqual([opened.length, site.log], [1, []]);
});

test("awaiting send() keeps to the client's pace, and a client that falls far behind is dropped", async (t) => {
  const data = 'x'.repeat(100_000);
  const paced = await startEvents(t, async (events) => {
    for (let count = 0; count < 200; count++) await events.send(data);
    events.close();
  });
  assert.equal((await paced.get('/')).bytes.length, 200 * `data: ${data}\n\n`.length);
  const hasty = await startEvents(t, (events) => Array.from({ length: 200 }, () => events.send(data)));
  await assert.rejects(hasty.get('/'));
});

test('a failure is logged, and cuts the stream', async (t) => {
  const site = await startEvents(t, () => Promise.reject(new Error('No feed')));
  await assert.rejects(site.get('/'));
  assert.match(site.log.join(), /failed: Error: No feed/);
});

test('Chromium gets events from an executable, which ends them cleanly at SIGTERM', needsChromium, async (t) => {
  const executable = packFiles({
    'package.json': { name: 'ticker' },
    'index.js': `
      const { compress, createApp, sendEvents } = require('baked-pack/server');
      const app = createApp().use(compress()).get('/', (c) => c.html('<p>Ticker'.repeat(500)));
      app.get('/events', (c) => sendEvents(c, (events) => {
        if (events.lastEventId) return events.send('back after ' + events.lastEventId, { event: 'tick' });
        events.send('é\\nline', { event: 'tick', id: 'é1', retry: 0.01 });
        events.close();
      })).run();`,
  });
  const server = await serve(t, executable);
  const page = await (await openBrowser(t)).newPage();
  assert.equal(await (await page.goto(server.url)).headerValue('content-encoding'), 'br');
  const heard = await page.evaluate(
    () =>
      new Promise((resolve) => {
        const all = [];
        new EventSource('/events').addEventListener('tick', ({ data }) => all.push(data) === 2 && resolve(all));
      }),
  );
  assert.deepEqual(heard, ['é\nline', 'back after é1']);
  const open = await fetch(`${server.url}/events`, { headers: { 'last-event-id': '2' } });
  assert.deepEqual(await Promise.all([server.stop(), open.text()]), [[0, null], 'event: tick\ndata: back after 2\n\n']);
  assert.doesNotMatch(server.output(), /warning|error/);
});
