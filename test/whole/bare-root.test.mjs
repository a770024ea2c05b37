import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { pack, serve } from '../support/executables.mjs';
import { makeFolder } from '../support/folders.mjs';
import { findProgram, root, skipUnless } from '../support/programs.mjs';

const SYSTEM_LIBRARY = /^(?:ld-linux|lib(?:c|m|dl|rt|pthread|stdc\+\+|gcc_s|atomic)\.so)/;
const unshare = findProgram('unshare');
const canMount = unshare && spawnSync(unshare, ['--mount', 'true']).status === 0;
const options = { skip: skipUnless(canMount, 'needs the right to mount') };

test('the demo serves its pages in a read-only root that holds only libc and libstdc++', options, async (t) => {
  const executable = pack(root, ['demo-app']);
  const folder = makeFolder();
  for (const [library] of execFileSync('ldd', [executable], { encoding: 'utf8' }).matchAll(/\/\S+/g)) {
    assert.match(path.basename(library), SYSTEM_LIBRARY);
    fs.cpSync(library, path.join(folder, library), { dereference: true });
  }
  fs.renameSync(executable, path.join(folder, 'pasteboard'));

  const script =
    'mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && exec env -i "$CHROOT" "$0" /pasteboard "$@"';
  const env = { PATH: process.env.PATH, CHROOT: findProgram('chroot') };
  const { url, stop } = await serve(t, unshare, ['--mount', 'sh', '-c', script, folder], { env });
  const expected = {
    '/': /Log in to paste/,
    '/login': /name="_csrf"/,
    '/p/none': /Not Found/,
    '/style.css': /--accent/,
  };
  for (const [target, text] of Object.entries(expected)) assert.match(await (await fetch(url + target)).text(), text);
  assert.deepEqual(await stop(), [0, null]);
});
