import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { makeFolder } from '../../../support/folders.mjs';
import { needs } from '../../../support/programs.mjs';
import { runScript, scriptFor } from '../support/scripts.mjs';

const WAYS = {
  '/proc': (script) => script,
  'ps, as on FreeBSD': (script) => script.replaceAll('/proc/', '/absent/'),
};

for (const [way, adapt] of Object.entries(WAYS)) {
  test(`with ${way}, one of many holds the lock at a time, whatever dead claims lie there`, needs('ps'), () => {
    // The second is a running process, but not the one that left the claim.
    const folder = makeFolder({ 'run/lock/99999999.1': '', [`run/lock/${process.pid}.1`]: '' });
    const contest = `work() { echo in >>"$folder/visits"; sleep 0.05; echo out >>"$folder/visits"; }
      for each in 1 2 3 4 5 6; do (know_myself; until take_lock lock; do nap; done; work) & done
      wait`;
    assert.equal(runScript(adapt(scriptFor(folder, contest))).stderr, '');
    assert.equal(fs.readFileSync(path.join(folder, 'visits'), 'utf8'), 'in\nout\n'.repeat(6));
  });
}
