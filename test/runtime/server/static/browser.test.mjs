import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { test } from 'node:test';
import { needsChromium, openBrowser } from '../../../support/browser.mjs';
import { pack, serve } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { installPackages } from '../../../support/packages.mjs';
import { needs } from '../../../support/programs.mjs';
import { noise } from './sources.mjs';

const SECONDS = 40;
/** Makes the video larger than Chromium reads ahead, so that a seek needs a request of its own. */
const SIDE = 768;
/** (module (func (export "add") (param i32 i32) (result i32) local.get 0 local.get 1 i32.add)) */
const ADD_MODULE = Buffer.from(
  '0061736d0100000001070160027f7f017f030201000707010361646400000a09010700200020016a0b',
  'hex',
);

/** One frame a second. The top is a grey that tells the second, and the rest is noise that makes the file large. */
function makeVideo(file) {
  const area = SIDE * SIDE;
  const frames = Array.from({ length: SECONDS }, (_, second) => [
    Buffer.from('FRAME\n'),
    noise(area).fill(16 + 5 * second, 0, area / 4),
    Buffer.alloc(area / 2, 128),
  ]);
  const input = Buffer.concat([Buffer.from(`YUV4MPEG2 W${SIDE} H${SIDE} F1:1 C420jpeg\n`), ...frames.flat()]);
  const quality = ['--rt', '--cpu-used=16', '--min-q=0', '--max-q=0', '--kf-max-dist=0'];
  execFileSync('vpxenc', ['--codec=vp8', '--quiet', ...quality, '-o', file, '-'], { input, stdio: 'pipe' });
}

function buildWithVite() {
  const folder = makeFolder({
    'index.html':
      '<!doctype html><title>Shop</title><h1></h1><button>Order</button><script type="module" src="/main.js"></script>',
    'main.js': `
      import './style.css';
      import addUrl from './add.wasm?url&no-inline';
      async function show() {
        const title = location.pathname === '/' ? 'Home' : (await import('./order.js')).title();
        document.querySelector('h1').textContent = title;
      }
      document.querySelector('button').onclick = () => { history.pushState(null, '', '/orders/7.1'); show(); };
      window.add = async (...numbers) => (await WebAssembly.instantiateStreaming(fetch(addUrl))).instance.exports.add(...numbers);
      show();`,
    'order.js': "export const title = () => 'Order ' + location.pathname.split('/').pop();",
    'style.css': 'h1 { color: rgb(1, 2, 3) }',
    'add.wasm': ADD_MODULE,
  });
  const vite = path.join(installPackages({ vite: '6.4.6' }), 'node_modules/vite/bin/vite.js');
  execFileSync(process.execPath, [vite, 'build'], { cwd: folder, stdio: 'pipe' });
  return folder;
}

/** Runs in the page. Gives the second that the picture shows. */
async function seekTo(time) {
  const video = Object.assign(document.createElement('video'), { preload: 'metadata', src: '/clip.webm' });
  const next = (name) =>
    new Promise((resolve, reject) => Object.assign(video, { [`on${name}`]: resolve, onerror: reject }));
  await next('loadedmetadata');
  video.currentTime = time;
  await next('seeked');
  const context = document.createElement('canvas').getContext('2d');
  context.drawImage(video, 0, 0);
  const [grey] = context.getImageData(8, 8, 1, 1).data;
  return Math.round((grey * 219) / 255 / 5);
}

test('a Vite app runs in Chromium from one executable', {
  skip: needsChromium.skip || needs('vpxenc').skip,
}, async (t) => {
  const folder = buildWithVite();
  makeVideo(path.join(folder, 'dist/clip.webm'));
  const { url } = await serve(t, pack(folder, ['--assets', 'dist', '--spa']));
  const page = await (await openBrowser(t)).newPage();
  const responses = [];
  page.on('response', (response) => responses.push(response));
  await page.goto(url);

  await t.test('it survives a reload on a deep link', async () => {
    await page.click('button');
    await page.waitForURL('**/orders/7.1');
    assert.equal((await page.reload()).status(), 200);
    const heading = page.getByRole('heading', { name: 'Order 7.1' });
    assert.equal(await heading.evaluate((element) => getComputedStyle(element).color), 'rgb(1, 2, 3)');
  });

  await t.test('a missing script or API path is a 404', async () => {
    assert.equal(await page.evaluate(async () => (await fetch('/api/orders')).status), 404);
    await assert.rejects(page.addScriptTag({ url: '/assets/old.js' }));
    assert.equal(responses.find((response) => response.url().endsWith('/old.js')).status(), 404);
  });

  await t.test('WebAssembly loads by streaming', async () => {
    assert.equal(await page.evaluate(() => window.add(40, 2)), 42);
  });

  await t.test('a video seeks', async () => {
    assert.equal(await page.evaluate(seekTo, 33.5), 33);
    const ranges = responses.map((response) => response.headers()['content-range']);
    assert.ok(
      ranges.some((range) => /^bytes [1-9]/.test(range)),
      String(ranges),
    );
  });
});
