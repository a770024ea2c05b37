import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { buildFiles, buildIn } from '../../support/as-under-node.mjs';
import { cli, run } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';

const scripted = (start, more) => ({ 'package.json': { name: 'shop', scripts: { start, ...more } } });

test('the start script gives its variables, preloads, arguments and working directory', () => {
  const { executable, app } = buildFiles(
    {
      ...scripted(
        `npm run migrate && cross-env MODE="a b" node -r ./first.js --import ./second.mjs --env-file=.env src/main.js --port \${PORT:-80}`,
      ),
      'first.js': 'globalThis.order = ["first"];',
      'second.mjs': 'order.push("second");',
      'src/main.js': `console.log(order.join(), process.env.MODE, process.env.KEY, process.argv.slice(2).join(), require('fs').readFileSync('a.txt', 'utf8'));
        new (require('worker_threads').Worker)('console.log(order[0])', { eval: true });`,
      'a.txt': 'baked',
    },
    [],
  );
  assert.deepEqual(app.skippedSteps, ['npm run migrate']);
  assert.match(run(executable).stderr, /^error: The program reads its settings from "\.env", which was not found\./);
  fs.writeFileSync(path.join(path.dirname(executable), '.env'), '\uFEFFOLD=mac\rKEY=beside\r\n');
  assert.equal(run(executable, ['more']).stdout, 'first,second a b beside --port,80,more baked\nfirst\n');
});

test('a runner gives way to its file, and start:prod comes first', () => {
  const files = {
    ...scripted('node absent.js', { 'start:prod': 'tsx watch main.ts' }),
    'main.ts': 'console.log(1 as number);',
  };
  assert.equal(run(buildFiles(files, []).executable).stdout, '1\n');
});

test('a variable that Node reads as it starts has its effect', () => {
  const files = {
    ...scripted('NODE_NO_WARNINGS=1 node index.js once'),
    'index.js': 'process.emitWarning("loud"); console.log(process.argv.slice(2).join());',
  };
  const { stdout, stderr } = run(buildFiles(files, []).executable);
  assert.deepEqual([stdout, stderr], ['once\n', '']);
});

test("a script that can't be understood is an error that quotes it", () => {
  const { stderr } = cli(['build'], { cwd: makeFolder({ ...scripted('node a.js | tee log'), 'a.js': '' }) });
  assert.match(stderr, /^error: The start script .* can't be baked: .*\n {4}node a\.js \| tee log\n/);
});

test('--env bakes a default, and the real environment wins', () => {
  const { executable } = buildFiles({ 'index.js': 'console.log(process.env.VERSION);' }, [
    '.',
    '--env',
    'VERSION=1=$2',
  ]);
  assert.deepEqual(
    [run(executable).stdout, run(executable, [], { env: { VERSION: 'real' } }).stdout],
    ['1=$2\n', 'real\n'],
  );
});

test('an app that was set up for pkg gets its assets and scripts, and process.pkg', () => {
  const folder = makeFolder({
    'package.json': { bin: 'index.js', files: ['index.js'], pkg: { assets: ['views/**/*'], scripts: 'jobs/*.js' } },
    'index.js': `const at = (...names) => [__dirname, ...names].reduce((a, b) => a + process.argv[2] + b);
      console.log(Boolean(process.pkg), require('fs').readFileSync(at('views', 'a', 'b.txt'), 'utf8'), require(at('jobs', 'job')));`,
    'views/a/b.txt': 'view',
    'jobs/job.js': 'module.exports = "job";',
  });
  assert.equal(run(buildIn(folder).executable, ['/']).stdout, 'true view job\n');
  assert.equal(run(buildFiles({ 'index.js': 'console.log(process.pkg);' }).executable).stdout, 'undefined\n');
});

test('a server with a "bin" that needs its own folder is told of --start', () => {
  const files = {
    'package.json': { bin: 'server.js', scripts: { start: 'node server.js' } },
    'server.js': 'console.log(require("fs").readFileSync(process.argv[2] || "config.txt", "utf8"));',
    'config.txt': 'baked',
  };
  assert.match(buildFiles(files, []).warnings[0].remedy, /add --start/);
  assert.equal(run(buildFiles(files, ['--start']).executable).stdout, 'baked\n');
});
