import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { buildCommand } from '#packager/cli/build';
import { parseArguments } from '#packager/cli/parse-arguments';
import { makeFolder } from '../../support/folders.mjs';
import { onPosix } from '../../support/programs.mjs';

const parse = (...words) => parseArguments(words, buildCommand);

test('a short flag takes its value in each of the usual forms', () => {
  for (const words of [['-o', 'shop'], ['-oshop'], ['-o=shop'], ['-qo=shop'], ['--out=shop']])
    assert.equal(parse(...words).text('out'), 'shop');
  assert.equal(parse('--out==shop').text('out'), '=shop');
  for (const words of [['-o='], ['-o', '-q'], ['-o', '--no-code-cache'], ['-o', '--name=a']])
    assert.throws(() => parse(...words), { message: '-o needs a value.' });
});

test('of a flag with a value and its --no- form, the last one counts', () => {
  const stateOf = (args) => [args.isOn('at-cwd'), args.list('at-cwd'), args.positionals];
  assert.deepEqual(stateOf(parse('--at-cwd', 'views', '--no-at-cwd', 'app')), [false, undefined, ['app']]);
  assert.deepEqual(stateOf(parse('--no-at-cwd', '--at-cwd', 'views')), [undefined, ['views'], []]);
  assert.throws(() => parse('--no-at-cwd=views'), { remedy: 'Write --at-cwd DIR or --no-at-cwd.' });
  assert.throws(() => parse('--no-out'), { message: 'There is no flag --no-out.' });
});

test('a backslash in a path is a separator, unless a file has it in its name', onPosix, () => {
  const odd = path.join(makeFolder({ 'a\\b': '' }), 'a\\b');
  const args = parse('.\\src\\app.js', '-o', 'out\\', '--include', 'x\\y', '--include', odd, '--env', 'A=b\\c');
  assert.deepEqual(
    [args.positionals, args.text('out'), args.list('include'), args.list('env')],
    [['./src/app.js'], 'out/', ['x/y', odd], ['A=b\\c']],
  );
});

test('a backslash in a glob is read as a separator and as an escape', () => {
  assert.deepEqual(parse('--exclude', 'logs\\*.txt').list('exclude'), ['logs\\*.txt', 'logs/*.txt']);
  assert.deepEqual(parse('--exclude', '\\*').list('exclude'), ['\\*']);
});
