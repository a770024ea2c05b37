import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { test } from 'node:test';
import { assertAsUnderNode, buildFiles, buildIn, node } from '../../support/as-under-node.mjs';
import { cli, run } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';
import { onPosix } from '../../support/programs.mjs';

const READ = `require('fs').readFileSync(require('path').join(__dirname, 'data.txt'), 'utf8')`;

test('workers run the file that was meant, and see baked files', () => {
  assertAsUnderNode(
    {
      'index.mjs': `
      import { once } from 'node:events';
      import { Worker } from 'node:worker_threads';
      const ask = async (...values) => console.log((await once(new Worker(...values), 'message'))[0]);
      await ask(new URL('./jobs/script.cjs', import.meta.url), { argv: ['a'], workerData: 1 });
      await ask(import.meta.dirname + '/jobs/module.mjs', { execArgv: process.execArgv, env: {} });
      await ask('import(require("worker_threads").workerData)', { eval: true, workerData: import.meta.resolve('./jobs/module.mjs') });
      await ask(new URL('data:text/javascript,import { parentPort } from "worker_threads"; parentPort.postMessage("data")'));
      console.log((await once(new Worker(import.meta.dirname + '/jobs/absent.js'), 'error'))[0].code);
      try { new Worker('bare.js'); } catch (error) { console.log(error.code); }`,
      'jobs/script.cjs': `const { parentPort, workerData } = require('worker_threads');
      parentPort.postMessage([${READ}, workerData, process.argv[1] === __filename, process.argv.slice(2), require.main === module, 'require' in globalThis]);`,
      'jobs/module.mjs': `import { parentPort, Worker } from 'worker_threads';
      new Worker(new URL('./script.cjs', import.meta.url)).on('message', ([text]) => parentPort.postMessage('nested ' + text));`,
      'jobs/data.txt': 'baked',
    },
    { main: 'index.mjs' },
  );
});

test('the executable stands in for node in every way of starting a child', () => {
  const onDisk = makeFolder({
    'tool.js': 'console.log("disk", require.main === module)',
    'tool.mjs': 'console.log("disk", await 1)',
  });
  assertAsUnderNode(
    {
      'index.js': `
        const cp = require('child_process'), { once } = require('events'), { promisify } = require('util');
        const child = require.resolve('./child.js');
        const node = (...args) => console.log(String(cp.execFileSync(process.execPath, args, { env: {}, input: 'console.log("piped")' })));
        node(child, '--flag');
        node('--max-old-space-size=99', '--expose-gc', '-r', require.resolve('./preload.js'), child);
        node('--import', require('url').pathToFileURL(require.resolve('./preload.js')).href, '--', child, '-x');
        node('-p', '[1 + 1, process.argv.slice(1), typeof os.EOL]', 'word');
        node('--input-type=module', '-e', 'console.log(await 3)');
        console.log(String(cp.execFileSync(process.execPath, ['--version'])).replace(process.platform === 'win32' ? '\\r' : '', ''));
        node();
        node(process.argv[2] + '/tool.js');
        node(process.argv[2] + '/tool.mjs');
        console.log(String(cp.execSync('"' + process.execPath + '" "' + child + '" shell')));
        (async () => {
          console.log((await promisify(cp.execFile)(process.execPath, ['child.js'], { cwd: __dirname })).stdout);
          console.log(await once(cp.fork(child, ['forked']), 'exit'));
        })();`,
      'preload.js': 'globalThis.preloaded = true;',
      'child.js': `
        const heap = require('v8').getHeapStatistics().heap_size_limit;
        console.log(${READ}, process.argv.slice(2), process.execArgv.length, globalThis.preloaded, typeof gc, heap < 4e8, Object.keys(process.env).filter((name) => /NODE_OPTIONS|BAKED/.test(name)));
        if (process.send) process.exit(5);`,
      'data.txt': 'baked',
    },
    { args: [onDisk] },
  );
});

test('cluster workers get the arguments of the primary', () => {
  assertAsUnderNode(
    {
      'index.mjs': `import cluster from 'node:cluster';
        if (cluster.isPrimary) cluster.fork().on('message', console.log); else process.send(process.argv.slice(2), () => process.disconnect());`,
    },
    { main: 'index.mjs', args: ['--flag', 'word'] },
  );
});

test('baked scripts run where there is no node, and shell scripts get a real folder', onPosix, () => {
  const folder = makeFolder({
    'index.js': `
      const cp = require('child_process'), at = (name) => require('path').join(__dirname, 'bin', name);
      for (const text of [cp.execFileSync('node', [at('tool.js')]), cp.execFileSync(at('tool.js')), cp.execSync('node ' + at('tool.js')),
        cp.execFileSync(at('run.sh')), cp.execSync('. "' + at('my lib.sh') + '"')]) console.log(String(text).trim());`,
    'bin/tool.js': '#!/usr/bin/env node\nconsole.log("tool");',
    'bin/run.sh': '#!/bin/sh\n. "$(/usr/bin/dirname "$0")/my lib.sh"',
    'bin/my lib.sh': 'echo shell',
  });
  fs.chmodSync(`${folder}/bin/run.sh`, 0o755);
  const { executable } = buildIn(folder, ['.', '--include', 'bin']);
  fs.rmSync(folder, { recursive: true });
  const { stdout, stderr } = run(executable);
  assert.equal(stdout, 'tool\ntool\ntool\nshell\nshell\n', stderr);
});

test('another baked executable, started at any depth, runs its own app', onPosix, () => {
  const other = buildFiles({ 'index.js': 'console.log("other", process.argv.slice(2));' }).executable;
  const { executable } = buildFiles({
    'index.js': `const cp = require('child_process'), other = process.argv[2];
      cp.spawnSync(other, ['x.js'], { stdio: 'inherit' });
      cp.execSync(other + ' y.js; : ' + process.execPath, { stdio: 'inherit' });
      cp.fork(__dirname + '/child.js', [other]);`,
    'child.js': `require('child_process').spawnSync(process.argv[2], ['z.js'], { stdio: 'inherit' });`,
  });
  assert.equal(run(executable, [other]).stdout, "other [ 'x.js' ]\nother [ 'y.js' ]\nother [ 'z.js' ]\n");
});

test('baked Node options hold in the app and its children, and signals and exit codes pass', onPosix, async () => {
  const { executable } = buildFiles(
    {
      'index.js': `
        const heap = Math.round(require('v8').getHeapStatistics().heap_size_limit / 2 ** 20);
        const report = [heap, typeof gc, process.env.NODE_OPTIONS].join();
        if (process.send) process.send(report, () => process.disconnect());
        else require('child_process').fork(__filename).on('message', (child) => console.log(report, child));
        if (!process.send) process.on('SIGTERM', () => process.exit(9)).stdin.resume();`,
    },
    ['.', '--node-option', '--max-old-space-size=123', '--node-option=--expose-gc'],
  );
  const heap = run(node, [
    '--max-old-space-size=123',
    '-p',
    'Math.round(v8.getHeapStatistics().heap_size_limit / 2 ** 20)',
  ]).stdout.trim();
  const app = spawn(executable, { env: {}, stdio: ['pipe', 'pipe', 'inherit'] });
  assert.equal(String(await once(app.stdout, 'data')), `${heap},function, ${heap},function,\n`);
  app.kill('SIGTERM');
  assert.deepEqual(await once(app, 'exit'), [9, null]);
});

test('an option that Node would refuse at every start fails the build', () => {
  const { status, stderr } = cli(['build', '.', '--node-option=--max-old-spice-size=1'], {
    cwd: makeFolder({ 'index.js': '' }),
  });
  assert.equal(status, 1);
  assert.match(stderr, /^error: Node \S+ refuses the options to bake in: bad option: --max-old-spice-size=1/);
});
