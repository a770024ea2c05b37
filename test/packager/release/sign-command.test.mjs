import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { describe, test } from 'node:test';
import { parseTargets } from '#packager/executable/node/target';
import { runSignCommand } from '#packager/release/index';
import { makeFolder } from '../../support/folders.mjs';
import { needs } from '../../support/programs.mjs';

const [MACOS, WINDOWS] = parseTargets(['macos-arm64', 'windows-x64']);
const NAME = `it's a "$(echo draft)" \`true\`; *.tmp`;
const APPEND = `sh -c 'printf " %s %s" "$BAKED_PACK_TARGET" "\${0##*/}" >> "$0"'`;

const draft = () => path.join(makeFolder({ [NAME]: 'program' }), NAME);

describe('the signing command', needs('sh'), () => {
  test("gets the file's path as its last argument, as text", async () => {
    const file = draft();
    await runSignCommand(APPEND, file, MACOS);
    assert.equal(fs.readFileSync(file, 'utf8'), `program macos-arm64 ${NAME}`);
  });

  test('sees an .exe ending on a file for Windows', async () => {
    const file = draft();
    await runSignCommand(APPEND, file, WINDOWS);
    assert.equal(fs.readFileSync(file, 'utf8'), `program windows-x64 ${NAME}.exe`);
    assert.deepEqual(fs.readdirSync(path.dirname(file)), [NAME]);
  });

  test('may name the file itself and replace it, and the file stays executable', async () => {
    const file = draft();
    await runSignCommand('rm "$BAKED_PACK_FILE" && echo signed > "$BAKED_PACK_FILE"', file, MACOS);
    assert.deepEqual([fs.readFileSync(file, 'utf8'), fs.statSync(file).mode & 0o777], ['signed\n', 0o755]);
  });

  test('fails the build with its output, but without its own words, which may hold a password', async () => {
    await assert.rejects(runSignCommand(`PASSWORD=s3cret sh -c 'echo No such key >&2; exit 3'`, draft(), WINDOWS), {
      name: 'BuildError',
      message: 'The signing command for windows-x64 failed with exit code 3.\nNo such key',
    });
  });

  test('fails the build if it leaves no file', async () => {
    await assert.rejects(runSignCommand('rm', draft(), MACOS), { message: /left no executable behind/ });
  });
});
