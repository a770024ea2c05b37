import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import fc from 'fast-check';
import { toolVariables } from '#packager/deploy/remote/scripts';
import { assignments, encodeScript } from '#packager/deploy/remote/shell';
import { needs } from '../../../support/programs.mjs';
import { awkwardText, CONFIG, environmentIn, runScript, scriptFor } from '../support/scripts.mjs';

test('any text reaches the shell as it is, and what follows the script is left for it to read', needs('sh'), () => {
  const property = fc.property(awkwardText, awkwardText, (value, upload) => {
    const input = encodeScript(`${assignments({ value })}printf %s "$value"; cat`) + upload;
    assert.equal(runScript('', { input }).stdout, value + upload);
  });
  fc.assert(property, { seed: 8, numRuns: 100 });
});

test('a script that is cut short does not run', needs('sh'), () => {
  const { status, stdout } = runScript('', { input: encodeScript('echo one\necho two').slice(0, -1) });
  assert.deepEqual([status, stdout], [1, '']);
});

test('the scripts are POSIX sh, and pass shellcheck', needs('shellcheck'), () => {
  const tools = toolVariables(CONFIG, environmentIn('/srv/shop'));
  // Each script is a whole library, of which it uses a part, with settings from a file and an awk program in quotes.
  const excluded = '--exclude=SC2034,SC2154,SC2016,SC1003,SC2317';
  for (const input of [tools.control_program, scriptFor('/srv/shop', 'survey')]) {
    const { status, stdout } = spawnSync('shellcheck', ['--shell=sh', excluded, '-'], { input, encoding: 'utf8' });
    assert.equal(status, 0, stdout);
  }
});
