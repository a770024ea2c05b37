// npm test [-- --all AREA|FILE ... --node-test-flag ...]: runs the tests, or those in the named folders of test/.
// --all adds the slow ones, which need Wine, qemu, sshd, another Node or a framework's install.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { root, setUp } from './set-up.mjs';

const tests = path.join(root, 'test');

const all = fs.readdirSync(tests, { recursive: true }).filter((name) => name.endsWith('.test.mjs'));

/** An area is a path, or the name of a folder at any depth. */
function testFiles(area) {
  const place = path.resolve(area);
  return all
    .filter(
      (name) =>
        area === '.' ||
        path.join(path.sep, name).includes(path.join(path.sep, area, path.sep)) ||
        path.join(tests, name, path.sep).startsWith(path.join(place, path.sep)),
    )
    .map((name) => path.join(tests, name));
}

const flags = process.argv.slice(2).filter((argument) => argument.startsWith('-') && argument !== '--all');
const areas = process.argv.slice(2).filter((argument) => !argument.startsWith('-'));
const unknown = areas.find((area) => testFiles(area).length === 0);
if (unknown !== undefined) {
  const known = [...new Set(all.flatMap((name) => path.dirname(name).split(path.sep)))].sort();
  console.error(`error: There are no tests in "${unknown}".\n  Choose from: ${known.join(', ')}.`);
  process.exit(2);
}

setUp('--internals', '--types');
const files = [...new Set((areas.length > 0 ? areas : ['.']).flatMap(testFiles))].sort();
// Node would leave one core idle, which is half of a small machine.
const concurrency = `--test-concurrency=${os.availableParallelism()}`;
const run = spawnSync(process.execPath, ['--test', '--test-reporter=spec', concurrency, ...flags, ...files], {
  cwd: root,
  env: {
    ...process.env,
    TEST_SKIP_SLOW: String(!process.argv.includes('--all')),
    // A test that downloads a Node starts a mirror of its own.
    NODEJS_ORG_MIRROR: 'http://127.0.0.1:1',
  },
  stdio: 'inherit',
});
process.exitCode = run.status ?? 1;
