// Runs the same probes on a real folder under node, and on that folder baked.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { bakedRoot } from '#runtime/archive/baked-tree';
import { pack, run } from '../../support/executables.mjs';
import { makeFolder, withLinks, writeFiles } from '../../support/folders.mjs';
import { root } from '../../support/programs.mjs';
import { writeSampleFiles } from './sample-files.mjs';

const GROUPS = `[require('./paths.cjs'), require('./descriptors.cjs'), require('./copies.cjs')]`;

function makeApp() {
  const app = makeFolder({
    'package.json': { name: 'probes' },
    'index.js': `require('./record.cjs')(require('node:path').join(__dirname, 'data'), ${GROUPS});`,
  });
  fs.cpSync(path.join(import.meta.dirname, 'probes'), app, { recursive: true });
  writeSampleFiles(path.join(app, 'data'));
  return app;
}

function resultsOf({ status, stdout, stderr }) {
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

function assertSame(baked, real) {
  assert.ok(Object.keys(real).length > 700);
  const differences = Object.keys({ ...baked, ...real })
    .map((title) => ({ title, baked: JSON.stringify(baked[title]), real: JSON.stringify(real[title]) }))
    .filter((result) => result.baked !== result.real);
  assert.equal(differences.length, 0, differences.map((result) => Object.values(result).join('\n  ')).join('\n'));
}

test('fs reads baked files in an executable as it reads real ones under node', () => {
  const app = makeApp();
  const real = resultsOf(run(process.execPath, [app]));
  const executable = pack(app, ['.', '--include', 'data']);
  fs.rmSync(app, { recursive: true });
  assertSame(resultsOf(run(executable)), real);
});

test('fs follows baked links as it follows real ones', withLinks, () => {
  const app = writeFiles(makeApp(), {
    'data/links/file': { link: '../a.txt' },
    'data/links/folder': { link: '../sub/deep' },
  });
  const script = `
    const { folderArchive } = require(${JSON.stringify(path.join(import.meta.dirname, 'folder-archive.cjs'))});
    const { installFsView } = require(${JSON.stringify(path.join(root, '.build/runtime/fs-view/index.js'))});
    const top = ${JSON.stringify(bakedRoot(process.platform))};
    installFsView(folderArchive(__dirname), { mounts: [{ realPath: top, archivePath: 'files', kind: 'root' }] });
    require('./record.cjs')(require('node:path').join(top, 'data'), ${GROUPS});`;
  writeFiles(app, { 'in-view.js': script });
  assertSame(resultsOf(run(process.execPath, [`${app}/in-view.js`])), resultsOf(run(process.execPath, [app])));
});
