import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { assertAsUnderNode, buildFiles } from '../../support/as-under-node.mjs';
import { run } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';
import { onLinux, onPosix } from '../../support/programs.mjs';

const HEAD = `const { spawnSync } = require('child_process'), fs = require('fs');
  const node = (...args) => spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 60000 });\n`;

test("Node's own jobs are done as Node does them", () => {
  const { stdout } = assertAsUnderNode({
    'package.json': {},
    'index.js': `${HEAD}const at = (name) => __dirname + '/' + name;
      fs.writeFileSync('a.env', 'COLOUR=green\\nNODE_OPTIONS=--stack-trace-limit=77');
      for (const name of ['loud.js', 'broken.cjs', 'broken.mjs']) { const { status, stdout } = node('--check', at(name)); console.log(status, stdout); }
      console.log(node('--help').stdout.includes('Options:'), node('--v8-options').stdout.includes('--expose-gc'));
      console.log(node('--env-file=a.env', '-p', 'process.env.COLOUR + Error.stackTraceLimit').stdout);
      console.log(node('--test', at('passes.js')).status, node('--test', at('passes.js'), at('fails.js')).status);
      console.log(node('--test', '--test-reporter=dot', '--test-concurrency=1', at('passes.js')).stdout);
      console.log(node('--no-such-option', at('loud.js')).status, node('--stack-trace-limit=3', '-p', '1').stdout);
      const env = { ...process.env, NODE_OPTIONS: '--require ' + JSON.stringify(at('loud.js')) };
      console.log(spawnSync(process.execPath, ['-p', '2'], { env, encoding: 'utf8' }).stdout);`,
    'loud.js': 'console.log("ran");',
    'broken.cjs': 'let 1;',
    'broken.mjs': 'export 1;',
    'passes.js': 'require("node:test")("passes", () => {});',
    'fails.js': 'require("node:test")("fails", () => { throw new Error(); });',
  });
  assert.match(stdout, /^0 \n1 \n1 \ntrue true\ngreen77\n\n0 1\n/);
});

test('an option that it lacks is refused by name', () => {
  const { executable } = buildFiles({ 'index.js': `${HEAD}console.log(node('--watch', __filename).stderr);` });
  assert.match(run(executable).stdout, /^error: bad option: --watch\n/);
});

test('it is node for a script, and the app for anything else, also through a wrapper', onPosix, () => {
  const { executable } = buildFiles({
    'index.js': `${HEAD}if (process.argv[2]) console.log('app', process.argv.slice(2).join());
      else {
        fs.writeFileSync('script.js', 'console.log("script", process.noDeprecation)');
        fs.writeFileSync('wrapper', '#!/bin/sh\\nexec "' + process.execPath + '" "$@"', { mode: 0o755 });
        for (const args of [['serve'], ['--port', '1'], ['--no-deprecation', 'script.js']])
          process.stdout.write(node(...args).stdout + spawnSync('./wrapper', args).stdout);
      }`,
  });
  assert.equal(
    run(executable).stdout,
    ['app serve\n', 'app --port,1\n', 'script true\n'].map((line) => line + line).join(''),
  );
});

test('the name that it is called by chooses the command, and shows in process.argv', onPosix, () => {
  const tell = (word) => `const [, file] = process.argv;
    console.log('${word}', require('path').basename(file), require('fs').realpathSync(file) === __filename);`;
  const { executable } = buildFiles({
    'package.json': { name: 'zip', bin: { zip: 'zip.js', unzip: 'unzip.js' } },
    'zip.js': tell('packs'),
    'unzip.js': tell('unpacks'),
  });
  const links = makeFolder({ unzip: { link: executable }, other: { link: executable } });
  const outputs = [executable, path.join(links, 'unzip'), path.join(links, 'other')].map((file) => run(file).stdout);
  assert.deepEqual(outputs, ['packs zip.js true\n', 'unpacks unzip true\n', 'packs other true\n']);
});

test('a child is the version that runs, after the executable was replaced or deleted', onLinux, () => {
  const { executable } = buildFiles({
    'index.js': `${HEAD}if (process.argv[2] === 'child') console.log('same', process.execPath.endsWith('packed'));
      else {
        fs.renameSync(process.execPath, process.execPath + '.old');
        fs.writeFileSync(process.execPath, '#!/bin/sh\\necho new', { mode: 0o755 });
        process.stdout.write(node(__filename, 'child').stdout);
        for (const ending of ['', '.old']) fs.rmSync(process.execPath + ending);
        require('child_process').fork(__filename, ['child']);
      }`,
  });
  assert.equal(run(executable).stdout, 'same true\nsame true\n');
  assert.equal(fs.existsSync(executable), false);
});

test('node:sea gives the baked files, by path or by the keys of sea-config.json', () => {
  const main = `const sea = require('node:sea'), key = process.argv[2];
    new Uint8Array(sea.getRawAsset(key)).fill(0);
    sea.getAssetAsBlob(key).text().then((text) => console.log(text, sea.getAsset(key, 'utf8'), sea.getAssetKeys().includes(key)));
    try { sea.getAsset('archive'); } catch (error) { console.log(error.code); }`;
  const files = { 'package.json': {}, 'index.js': main, 'texts/a.txt': 'hi' };
  const expected = 'ERR_SINGLE_EXECUTABLE_APPLICATION_ASSET_NOT_FOUND\nhi hi true\n';
  assert.equal(run(buildFiles(files).executable, ['texts/a.txt']).stdout, expected);
  const configured = buildFiles({ ...files, 'sea-config.json': { assets: { greeting: './texts/a.txt' } } });
  assert.equal(run(configured.executable, ['greeting']).stdout, expected);
});

test("a real Node that is given a baked preload finds the preload's dependencies", () => {
  const { executable } = buildFiles({
    'package.json': { dependencies: { hook: '1' } },
    'index.js': `${HEAD}const env = { NODE_OPTIONS: '--require ' + require.resolve('hook') };
      spawnSync(process.argv[2], ['-e', ''], { env, stdio: 'inherit' });`,
    'node_modules/hook/package.json': { dependencies: { word: '1' } },
    'node_modules/hook/index.js': 'console.log(require("word"));',
    'node_modules/word/package.json': {},
    'node_modules/word/index.js': 'module.exports = "found";',
  });
  const { stdout, stderr } = run(executable, [process.execPath]);
  assert.equal(stdout, 'found\n', stderr);
});

test('through a link, a script still finds its files and itself by process.argv', onPosix, () => {
  const { executable } = buildFiles({
    'package.json': {},
    'index.js': `const path = require('path'), [, file, isChild] = process.argv;
      console.log(path.basename(file), require('fs').readFileSync(path.join(file, '../a.txt'), 'utf8'));
      if (!isChild) require('child_process').fork(file, ['child']);`,
    'a.txt': 'beside',
  });
  assert.equal(
    run(path.join(makeFolder({ shop: { link: executable } }), 'shop')).stdout,
    'shop beside\nindex.js beside\n',
  );
});
