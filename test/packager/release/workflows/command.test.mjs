import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { shellLine } from '#packager/release/workflows/quote';
import { cli } from '../../../support/executables.mjs';
import { findProgram, needs, root } from '../../../support/programs.mjs';
import { commandsOf, DEPLOY_FILE, generate, MANIFEST, makeProject, WORKFLOW } from './project.mjs';

const AWKWARD = { 'my "app" $HOME/index.js': '', 'deploy.yml': DEPLOY_FILE };
const AWKWARD_ARGS = ['my "app" $HOME', '--assets', './pub `lic`: #1:/static', '--smoke-arg=--name=$USER', '--deploy'];
const FOR_TAGS = `case "\${GITHUB_REF:-}" in refs/tags/*) set -- --archives ;; esac`;
const check = (program, args, cwd) => execFileSync(findProgram(program), args, { cwd, encoding: 'utf8' });

test('the GitHub workflow is clean under actionlint and shellcheck', needs('actionlint', 'shellcheck'), () => {
  for (const { cwd } of [generate(['github']), generate(['github', ...AWKWARD_ARGS], AWKWARD)]) {
    assert.equal(check('actionlint', ['-shellcheck', findProgram('shellcheck'), WORKFLOW], cwd), '');
  }
  assert.equal(
    check('actionlint', ['-shellcheck', findProgram('shellcheck'), '.github/workflows/systems.yml'], root),
    '',
  );
});

test("the GitLab pipeline fits GitLab's schema", needs('check-jsonschema'), () => {
  const { cwd } = generate(['gitlab', ...AWKWARD_ARGS], AWKWARD);
  assert.match(check('check-jsonschema', ['--builtin-schema', 'vendor.gitlab-ci', '.gitlab-ci.yml'], cwd), /^ok/);
});

test("this repository's workflow is what generate writes for demo-app", () => {
  const args = ['github', 'demo-app', '--node-version', 'lts', '--test-command', 'npm run check && CI=false npm test'];
  const { stdout, stderr } = cli(['generate', ...args, '--print'], { cwd: root });
  assert.deepEqual([stdout, stderr], [fs.readFileSync(path.join(root, WORKFLOW), 'utf8'), '']);
});

test('the workflow tests, builds, runs each target on its own system, and publishes on a tag', () => {
  const args = ['.', '--target', 'linux-arm64', '--target', 'windows-x64', '--node-version', '22', '--', '--spa'];
  const { jobs } = generate(args).github();
  const order = Object.entries(jobs).map(([name, job]) => [name, job.needs]);
  assert.deepEqual(order, [
    ['test', undefined],
    ['build', 'test'],
    ['smoke-test', 'build'],
    ['publish', 'smoke-test'],
  ]);
  assert.equal(jobs.build.steps[1].with['node-version'], '22');
  assert.deepEqual(commandsOf(jobs.build), [
    'npm ci',
    `${FOR_TAGS}\nnode_modules/.bin/baked-pack build . --spa --target linux-arm64 --target windows-x64 --out-dir release "$@"\n`,
  ]);
  assert.deepEqual(
    jobs.build.steps.slice(-3).map((step) => [step.with.name, step.with['retention-days']]),
    [
      ['linux-arm64', 1],
      ['windows-x64', 1],
      ['checksums', 1],
    ],
  );
  assert.deepEqual(jobs['smoke-test'].strategy.matrix.include, [
    { target: 'linux-arm64', runner: 'ubuntu-24.04-arm' },
    { target: 'windows-x64', runner: 'windows-latest' },
  ]);
  assert.equal(jobs.publish.if, "startsWith(github.ref, 'refs/tags/')");
});

test("the project's package manager, build script, saved options and the app's own packages are used", () => {
  const { jobs } = generate(['github'], {
    'package.json': `\uFEFF${JSON.stringify({ ...MANIFEST, scripts: { build: 'vite build' }, 'baked-pack': { app: 'server', target: 'macos-x64' } })}`,
    'pnpm-lock.yaml': "lockfileVersion: '6.0'\n",
    'server/package.json': { dependencies: { express: '5' } },
  }).github();
  assert.deepEqual(commandsOf(jobs.build), [
    'npm install --global --force pnpm@8',
    'pnpm config set strict-dep-builds false',
    'pnpm install --frozen-lockfile',
    '(cd server && npm install)',
    'npm run build',
    `${FOR_TAGS}\nnode_modules/.bin/baked-pack build --target macos-x64 --out-dir release "$@"\n`,
  ]);
});

test('--deploy adds a job for each branch, with the secrets that the user gives', () => {
  const { github, gitlab } = generate(['--deploy'], { 'deploy.yml': DEPLOY_FILE });
  const { on, jobs } = github();
  assert.deepEqual(on.push.branches, ['main', 'master', "it's-c\\+\\+/$next"]);
  assert.match(jobs['deploy-staging'].if, /github\.ref == 'refs\/heads\/it''s-c\+\+\/\$next'$/);
  const [deploy, issue] = jobs['deploy-production'].steps.slice(-2);
  assert.deepEqual(
    [deploy.run, Object.keys(deploy.env)],
    ['node_modules/.bin/baked-pack deploy --env production', ['API_KEY']],
  );
  assert.deepEqual([issue.if, jobs['deploy-production'].permissions.issues], ['failure()', 'write']);
  assert.match(issue.run, /^gh issue create --title "Deploying to production failed"/);
  assert.match(gitlab()['deploy-production'].rules[0].if, /\$CI_COMMIT_BRANCH == "main"$/);
  assert.ok(
    gitlab()['deploy-staging'].rules[0].if.endsWith(String.raw`=~ /^it\x{27}s-c\x{2b}\x{2b}\x{2f}\x{24}next$/`),
  );
});

test('a file in the way stops everything, until --force; .dockerignore is never replaced', () => {
  const cwd = makeProject({ Dockerfile: 'FROM mine', '.dockerignore': 'secrets' });
  const read = (name) => fs.readFileSync(path.join(cwd, name), 'utf8');
  const refused = cli(['generate'], { cwd });
  assert.equal(refused.status, 1);
  assert.match(refused.stderr, /"Dockerfile" already exists, so nothing was written\.\n +Add --force/);
  assert.deepEqual([read('Dockerfile'), fs.existsSync(path.join(cwd, '.github'))], ['FROM mine', false]);
  assert.equal(
    cli(['generate', '--force'], { cwd }).stdout,
    `Wrote ${WORKFLOW}\nWrote .gitlab-ci.yml\nWrote Dockerfile\n`,
  );
  assert.equal(read('.dockerignore'), 'secrets');
  assert.equal(cli(['generate', 'docker'], { cwd }).stdout, 'Dockerfile is up to date\n');
});

test("there is a warning unless other machines can install the project's baked-pack", () => {
  const warningFor = (source) =>
    generate(['--print'], { 'package.json': { devDependencies: { 'baked-pack': source } } }).stderr;
  assert.match(warningFor(undefined), /package\.json has none/);
  assert.match(warningFor('~0.1.0'), /isn't published there/);
  assert.match(warningFor('file:../baked-pack'), /other machines don't have/);
  assert.equal(warningFor('git+ssh://git@example.com/baked-pack.git'), '');
});

test('a mistake gets its cause and remedy, and nothing is written', () => {
  const cwd = makeProject();
  const cases = [
    [['githib'], /neither a kind.*\n +Did you mean "github"\?/],
    [['dockerfile'], /Did you mean "docker"\?/],
    [['--assets', '../public'], /is outside this folder/],
    [['--assets', `\${{ secrets.KEY }}`], /can't be written into a generated file/],
    [['--assets', 'a\nRUN b'], /can't be written into a generated file/],
    [['--node-version', 'newest'], /is not a Node version/],
    [['--target', 'linux'], /There is no target/],
    [['--deploy'], /deploy\.yml/],
  ];
  const before = fs.readdirSync(cwd);
  for (const [args, message] of cases) {
    const { status, stderr } = cli(['generate', ...args], { cwd });
    assert.equal(status, 1);
    assert.match(stderr, message);
    assert.doesNotMatch(stderr, /^ +at /m);
  }
  assert.deepEqual(fs.readdirSync(cwd), before);
});

test('any word reaches a shell as it is', needs('sh'), () => {
  const word = fc.string({ unit: fc.constantFrom(...'ab "\'\\$`!#&;*?~()<>|é') });
  const survives = (words) => {
    const output = execFileSync('sh', ['-c', `printf '%s\\n' ${shellLine(words)}`], { encoding: 'utf8' });
    assert.equal(output, `${words.join('\n')}\n`);
  };
  fc.assert(fc.property(fc.array(word, { minLength: 1 }), survives), { seed: 7, numRuns: 50 });
});
