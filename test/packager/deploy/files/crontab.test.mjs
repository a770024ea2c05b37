import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { quoteForCron, readCrontab } from '#packager/deploy/files/crontab';
import { makeFolder } from '../../../support/folders.mjs';
import { needs } from '../../../support/programs.mjs';
import { awkwardText, runScript } from '../support/scripts.mjs';

const read = (crontab) => readCrontab(path.join(makeFolder({ crontab }), 'crontab'));

test('a template may have comments, a BOM, CRLF, tabs and no last line end', () => {
  assert.deepEqual(read('\ufeff# nightly\r\n\r\n*/15\t1-5,22  * Jan mon-fri app a=b\r\n @daily date +\\%F %T'), [
    { schedule: '*/15 1-5,22 * Jan mon-fri', command: 'app a=b' },
    { schedule: '@daily', command: 'date +%F %T' },
  ]);
});

test('a mistake is reported with its line', () => {
  assert.throws(() => read('\n0 24 * * * app'), /crontab:2: "24" is no hour/);
  assert.throws(() => read('0 3 * * app sweep'), /crontab:1: "app" is no day of the week/);
  assert.throws(() => read('*/0 3 * * * app'), /is no minute/);
  assert.throws(() => read('@dayly app'), /There is no schedule "@dayly"/);
  assert.throws(() => read('0 3 * * *'), /no schedule with a command/);
  assert.throws(() => read('MAILTO=me'), /would also change other programs' entries/);
  assert.throws(() => read(`@daily ${'a'.repeat(1000)}`), /over 700 bytes/);
});

/** What a cron hands to sh, if it ends the command at a bare "%" and takes the backslash off these letters. */
const unescaping = (letters) => (line) =>
  line.replace(/\\(.)|%.*/g, (all, next) => (next === undefined ? '' : letters.includes(next) ? next : all));

const CRONS = { '\\% and \\\\': unescaping('%\\'), '\\% alone': unescaping('%'), nothing: (line) => line };

for (const [name, pass] of Object.entries(CRONS)) {
  test(`a command stays text under a cron that unescapes ${name}`, needs('sh'), () => {
    const commands = fc.sample(awkwardText, { seed: 8, numRuns: 500 }).filter((text) => !/[\r\n]/.test(text));
    const script = commands.map((text) => `printf '%s\\n' ${pass(quoteForCron(text))}`);
    assert.deepEqual(runScript(script.join('\n')).stdout.split('\n'), [...commands, '']);
  });
}
