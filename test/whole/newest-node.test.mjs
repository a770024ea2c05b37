import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { test } from 'node:test';
import { onLinuxX64, realNode } from '../packager/executable/node/real-nodes.mjs';
import { root, slow } from '../support/programs.mjs';

test("on the newest Node, its loader's own features work in an executable", {
  skip: slow.skip || onLinuxX64.skip,
}, () => {
  const env = { ...process.env, NODE_TEST_CONTEXT: undefined, TEST_NODE: realNode('linux-x64', '26.10.0') };
  const file = path.join(root, 'test/runtime/esm/hand-over.test.mjs');
  const { status, stdout } = spawnSync(process.execPath, ['--test-reporter=tap', file], { env, encoding: 'utf8' });
  assert.equal(status, 0, stdout);
  assert.match(stdout, /^# skipped 0$/m);
});
