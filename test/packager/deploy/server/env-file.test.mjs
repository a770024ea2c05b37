import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { envLine } from '#packager/deploy/values/new-variables';
import { makeFolder } from '../../../support/folders.mjs';
import { needs } from '../../../support/programs.mjs';
import { awkwardText, runScript, scriptFor } from '../support/scripts.mjs';

for (const awk of ['gawk', 'mawk', 'busybox awk']) {
  const options = needs(awk.split(' ')[0]);
  const run = (content, commands) =>
    runScript(scriptFor(makeFolder({ 'shared/.env': content }), `awk() { command ${awk} "$@"; }\n${commands}`));
  const valuesOf = (content) => {
    const { stdout } = run(content, `become 1 '${process.execPath}' -p 'JSON.stringify(process.env)'`);
    return JSON.parse(stdout);
  };

  test(`${awk}: what init writes is what the app gets`, options, () => {
    const values = fc.sample(awkwardText, { seed: 8, numRuns: 500 });
    const found = valuesOf(values.map((value, index) => envLine(`V${index}`, value)).join('\n'));
    assert.deepEqual(
      values.map((_, index) => found[`V${index}`]),
      values,
    );
  });

  test(`${awk}: a .env as people write it is read as text`, options, () => {
    const lines = [
      ...['\ufeffA=one two ', '', '  # note', 'export B = $HOME`id` # note', 'C=a#b', 'D="x\\ny\\d" # note'],
      ...["E='first", "second'", 'F=', 'G=old', 'G=new', 'shared=/', 'PORT=80', 'NODE_ENV=staging'],
    ];
    for (const end of ['\r\n', '\r']) {
      const { A, B, C, D, E, F, G, PORT, NODE_ENV } = valuesOf(lines.join(end));
      assert.deepEqual([A, B, C, D, E, F, G], ['one two', '$HOME`id`', 'a#b', 'x\ny\\d', 'first\nsecond', '', 'new']);
      assert.deepEqual([PORT, NODE_ENV], [process.env.PORT, 'staging']);
    }
  });

  test(`${awk}: a mistake is reported with its line`, options, () => {
    assert.match(run('A=1\nB="open\nC=3\n', 'check_env').stdout, /shared\/.env:2: The quote is never closed/);
    assert.match(run("A='it's'\n", 'check_env').stdout, /shared\/.env:1: There is text after the closing quote/);
  });

  test(`${awk}: output is shown without the values`, options, () => {
    const content = 'A=secret\nB=secret.*more\nURL=mysql://me:hunter2@host/db\nN=1';
    const { stdout } = run(content, 'echo "1 secret.*more, hunter2, secret" | show_output');
    assert.equal(stdout, '[baked-pack] output: 1 ***, ***, ***\n');
  });
}
