import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { cli } from '../../support/executables.mjs';
import { makeFolder } from '../../support/folders.mjs';
import { needs } from '../../support/programs.mjs';

const CONFIG = `name: shop
migrate: app migrate
crontab: crontab
variables: { API_KEY: required }
environments:
  production: { host: 127.0.0.1, user: web, branch: main, target: linux-arm64 }
  preview: { host: 127.0.0.1, branch: feature/x }
  pre: { host: 127.0.0.1 }
`;

const makeApp = () => makeFolder({ 'deploy.yml': CONFIG, crontab: '@daily app sweep\n' });

function plan(cwd, args, env) {
  const { stdout, stderr } = cli(['deploy', ...args, '--dry-run'], {
    cwd,
    env: { GITHUB_REF: '', CI_COMMIT_BRANCH: '', ...env },
  });
  return stdout + stderr;
}

test('--dry-run prints the plan without ssh, and no secret', () => {
  assert.equal(
    plan(makeApp(), ['--env', 'production'], { PATH: '', API_KEY: 'hunter2' }),
    `The plan for production, in /srv/shop-production on web@127.0.0.1:
  1. Build . for linux-arm64
  2. Upload it as a new release, and verify its checksum
  3. Add API_KEY to shared/.env if it is missing, from the environment
  4. Run the migration hook: app migrate
  5. Start the release, and wait up to 30 s for GET / to pass
  6. Switch "current" to it, and check it again
  7. Give the old one 30 s to finish its requests, then SIGTERM, and SIGKILL 30 s later
  8. Install in the crontab: @daily app sweep
  9. Remove all releases but 5
`,
  );
  assert.match(
    plan(makeApp(), ['init', '--env', 'pro'], { PATH: '' }),
    /Install and start the service shop-production/,
  );
});

test('with "overlap: false", the plan stops the old release first', () => {
  const app = makeFolder({ 'deploy.yml': `overlap: false\n${CONFIG}`, crontab: '' });
  const steps = plan(app, ['--env', 'production']).match(/(?<=\d\. )\w+/g);
  assert.deepEqual(steps, ['Build', 'Upload', 'Add', 'Hold', 'Run', 'Start', 'Switch', 'Remove']);
});

test('--env takes a name or a unique prefix', () => {
  const app = makeApp();
  assert.match(plan(app, ['--env', 'pro']), /The plan for production,/);
  assert.match(plan(app, ['--env', 'pre']), /The plan for pre,/);
  assert.match(plan(app, ['--env', 'pr']), /"pr" could mean production or preview or pre/);
  assert.match(plan(app, ['--env', 'porduction']), /Did you mean "production"/);
});

test('without --env, the git branch decides', needs('git'), () => {
  const app = makeApp();
  assert.match(plan(app, []), /No git branch is checked out/);
  assert.match(plan(app, [], { GITHUB_REF: 'refs/heads/main' }), /The plan for production,/);
  assert.match(plan(app, [], { GITHUB_REF: 'refs/tags/main' }), /No git branch is checked out/);
  execFileSync('git', ['init', '-q'], { cwd: app });
  const branches = { 'feature/x': /for preview,/, pre: /for pre,/, prod: /No environment has the branch "prod"/ };
  for (const [branch, expected] of Object.entries(branches)) {
    execFileSync('git', ['symbolic-ref', 'HEAD', `refs/heads/${branch}`], { cwd: app });
    assert.match(plan(app, []), expected);
  }
});

test('mistakes on the command line name their remedy', () => {
  const app = makeApp();
  assert.match(plan(makeFolder(), []), /"deploy.yml" does not exist/);
  assert.match(plan(app, ['rolback']), /Did you mean "rollback"/);
  assert.match(plan(app, ['--env', 'pro', '--executable', 'absent']), /"absent" does not exist/);
  const { status, stderr } = cli(['deploy', 'status', '--env', 'pro'], { cwd: app, env: { PATH: app } });
  assert.equal(status, 1);
  assert.match(stderr, /ssh could not be started.*\n.*Install OpenSSH/);
});
