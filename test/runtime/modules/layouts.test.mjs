import assert from 'node:assert/strict';
import { execFileSync, execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { assertAsUnderNode, privateFiles } from '../../support/as-under-node.mjs';
import { makeFolder, withLinks } from '../../support/folders.mjs';
import { installPackages } from '../../support/packages.mjs';

test('an npm workspace keeps its links and its places', withLinks, () => {
  const folder = makeFolder({
    'package.json': { private: true, workspaces: ['packages/*'] },
    'packages/api/package.json': { name: 'api', version: '1.0.0', dependencies: { '@shop/lib': '*' } },
    'packages/api/index.js': `console.log(require('@shop/lib') === require('../lib'), require('@shop/lib').text, require('@shop/lib/package.json').version);`,
    'packages/lib/package.json': { name: '@shop/lib', version: '2.0.0' },
    'packages/lib/index.js': `exports.text = require('fs').readFileSync(__dirname + '/text.txt', 'utf8');`,
    'packages/lib/text.txt': 'shared',
    'packages/lib/.env': 'SECRET=1',
    'packages/other/package.json': { name: 'other', version: '1.0.0' },
  });
  execSync('npm install --offline --no-audit --no-fund', { cwd: folder, stdio: 'pipe' });
  const { executable } = assertAsUnderNode(folder, { main: 'packages/api/index.js' });
  assert.deepEqual(
    privateFiles(executable).filter((file) => /other|\.env/.test(file)),
    [],
  );
});

test("pnpm's layout works, with addons that find their libraries through its links", withLinks, () => {
  const pnpm = path.join(installPackages({ pnpm: '9.15.9' }), 'node_modules/pnpm/bin/pnpm.cjs');
  const folder = makeFolder({
    'package.json': { dependencies: { sharp: '0.34.5', pino: '9.14.0', 'pino-pretty': '13.1.1' } },
    'index.js': `
      // pino drops its last lines if the logger is collected before the exit.
      globalThis.log = require('pino')({ base: null, timestamp: false, transport: { target: 'pino-pretty', options: { colorize: false } } });
      try { require('semver'); } catch (error) { log.info(error.code); }
      require('sharp')({ create: { width: 4, height: 2, channels: 3, background: 'red' } }).png().metadata().then(({ width }) => log.info(width));`,
  });
  const store = path.join(path.dirname(pnpm), '../../../store');
  execFileSync(process.execPath, [pnpm, 'install', '--ignore-scripts', '--prefer-offline', '--store-dir', store], {
    cwd: folder,
    stdio: 'pipe',
  });
  assert.match(assertAsUnderNode(folder).stdout, /MODULE_NOT_FOUND.*4/s);
});

test('a package that is linked from elsewhere finds its own dependencies, and leaves no path behind', withLinks, () => {
  const elsewhere = makeFolder({
    'secret-place/packages/tool/package.json': { name: 'tool', dependencies: { hoisted: '1' } },
    'secret-place/packages/tool/index.js': 'module.exports = require(["hoisted"].join(""));',
    'secret-place/node_modules/hoisted/index.js': 'module.exports = "hoisted";',
  });
  const { executable } = assertAsUnderNode({
    'package.json': {},
    'index.js': 'console.log(require("tool"));',
    'node_modules/tool': { link: path.join(elsewhere, 'secret-place/packages/tool') },
  });
  assert.equal(fs.readFileSync(executable).includes('secret-place'), false);
});

test('a node_modules that is itself a link works', withLinks, () => {
  const elsewhere = makeFolder({
    'node_modules/a/index.js': 'module.exports = require("b" + "");',
    'node_modules/a/package.json': {},
    'node_modules/b/index.js': 'module.exports = 2;',
  });
  const { executable } = assertAsUnderNode({
    'index.js': 'console.log(require("a"));',
    node_modules: { link: path.join(elsewhere, 'node_modules') },
  });
  assert.equal(fs.readFileSync(executable).includes(path.basename(elsewhere)), false);
});

test('code and assets beside the app keep their relative places', () => {
  assertAsUnderNode(
    {
      'server/package.json': {},
      'server/index.js': `console.log(require('../shared/tool'), require('up'), require('fs').readFileSync(__dirname + '/../public/a.txt', 'utf8'));`,
      'server/config.js': 'module.exports = "config";',
      'shared/tool.js': 'module.exports = require("../server/config");',
      'node_modules/up/index.js': 'module.exports = "up";',
      'public/a.txt': 'asset',
    },
    { main: 'server/index.js', flags: ['--assets', 'public'] },
  );
});

test("in a pnpm workspace, a package finds the app's plug-in by the store's own links", withLinks, () => {
  const stored = (name) => `node_modules/.pnpm/${name}@1/node_modules/${name}`;
  assertAsUnderNode(
    {
      'pnpm-workspace.yaml': 'packages: [web]',
      'web/package.json': { dependencies: { frame: '1', engine: '1' } },
      'web/index.js': 'console.log(require("frame")("engine"));',
      'web/node_modules/frame': { link: `../../${stored('frame')}` },
      'web/node_modules/engine': { link: `../../${stored('engine')}` },
      'node_modules/.pnpm/node_modules/engine': { link: '../engine@1/node_modules/engine' },
      [`${stored('frame')}/package.json`]: { name: 'frame' },
      [`${stored('frame')}/index.js`]: 'module.exports = (name) => require(name);',
      [`${stored('engine')}/package.json`]: { name: 'engine' },
      [`${stored('engine')}/index.js`]: 'module.exports = "found";',
    },
    { main: 'web/index.js' },
  );
});
