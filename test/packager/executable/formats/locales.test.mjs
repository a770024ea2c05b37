import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { cli, pack, run } from '../../../support/executables.mjs';
import { makeFolder } from '../../../support/folders.mjs';
import { needs, slow } from '../../../support/programs.mjs';
import { onLinuxX64, realNode, VERSION } from '../node/real-nodes.mjs';

const probe = path.join(import.meta.dirname, 'intl-probe.cjs');
const app = makeFolder({ 'index.js': fs.readFileSync(probe) });
const KEPT = 'en en-GB en-IN de de-AT de-CH ja zh zh-Hant-HK nb ar-EG th'.split(' ');

for (const version of [undefined, VERSION, '24.7.0', '26.10.0']) {
  const options = { skip: (version && slow.skip) || onLinuxX64.skip };
  test(`kept languages and all encodings are those of the whole Node ${version ?? 'that runs'}`, options, () => {
    const node = version ? realNode('linux-x64', version) : process.execPath;
    const executable = pack(app, ['.', '--node', node, '--locales', 'de,ja,zh,nb,ar,th']);
    const asked = [...KEPT, 'encodings'];
    assert.deepEqual(JSON.parse(run(executable, asked).stdout), JSON.parse(run(node, [probe, ...asked]).stdout));
    const other = JSON.parse(run(executable, ['fr', 'en']).stdout);
    assert.equal(other['fr dates'], other['en dates']);
    assert.ok(fs.statSync(executable).size < fs.statSync(node).size - 20e6);
  });
}

test('an unknown locale is an error', () => {
  assert.match(
    cli(['build', '.', '--locales', 'en,xq'], { cwd: app }).stderr,
    /error: Node has no locale "xq"\.\n {2}Give --locales/,
  );
});

test('strip leaves an executable that runs and can be inspected', {
  skip: onLinuxX64.skip || needs('strip').skip,
}, () => {
  const cwd = makeFolder({
    'index.js': 'console.log(new Date(0).toLocaleString("en", { month: "long", timeZone: "UTC" }));',
  });
  for (const flags of [[], ['--keep-symbols'], ['--locales', 'en']]) {
    const executable = pack(cwd, ['.', ...flags]);
    execFileSync('strip', [executable], { stdio: 'pipe' });
    assert.equal(run(executable).stdout, 'January\n', flags.join());
    assert.equal(cli(['inspect', executable]).status, 0);
  }
});
