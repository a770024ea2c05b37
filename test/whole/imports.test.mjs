import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { test } from 'node:test';
import { makeFolder } from '../support/folders.mjs';
import { root } from '../support/programs.mjs';

const check = (files) =>
  spawnSync(process.execPath, [path.join(root, 'scripts/check-imports.mjs'), makeFolder(files)], { encoding: 'utf8' });

test('the import check finds a circle among folders, and an import from the packager', () => {
  const files = {
    'packager/a/one.ts': "import { b } from '../b';",
    'packager/a/two.ts': '',
    'packager/b/index.ts': '',
    'runtime/r.ts': '',
  };
  assert.equal(check(files).status, 0);
  const circle = check({ ...files, 'packager/b/other.ts': "import type { A } from '../a/two';" });
  assert.deepEqual([circle.status, /go in a circle/.test(circle.stderr)], [1, true]);
  assert.match(
    check({ ...files, 'runtime/r.ts': "require('../packager/b')" }).stderr,
    /runtime depends on the packager/,
  );
});
