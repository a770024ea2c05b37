// No CI service or Docker engine is at hand, so these tests run the commands in the generated files themselves.
import assert from 'node:assert/strict';
import { execFile, execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, test } from 'node:test';
import { promisify } from 'node:util';
import { freePort, packFiles, serve, testCache } from '../../../support/executables.mjs';
import { makeFolder, writeFiles } from '../../../support/folders.mjs';
import { findProgram, needs } from '../../../support/programs.mjs';
import { listen, sha256 } from '../../executable/node/mirror.mjs';
import { onLinuxX64 } from '../../executable/node/real-nodes.mjs';
import { commandsOf, DEPLOY_FILE, generate } from './project.mjs';

const bash = (script, cwd, env) =>
  promisify(execFile)('bash', ['-e', '-c', script], {
    cwd,
    env: { ...process.env, BAKED_PACK_CACHE: testCache, ...env },
  });
const smokeEnv = async () => ({ TARGET: 'linux-x64', PORT: String(await freePort()) });

/** Answers as GitLab's API does. Returns a job's variables, and the requests so far. */
async function startGitLab(t) {
  const requests = [];
  const server = http.createServer(async (request, response) => {
    const { method, url, headers } = request;
    requests.push([method, url, headers['job-token'] ?? headers['private-token'], await text(request)]);
    response.writeHead(201).end('{}');
  });
  return {
    requests,
    env: { CI_API_V4_URL: `http://${await listen(t, server)}`, CI_PROJECT_ID: '7', CI_JOB_TOKEN: 'job' },
  };
}

describe('the generated commands', { skip: onLinuxX64.skip || needs('bash', 'curl').skip }, () => {
  test('build a release whose server passes the smoke test, and is stopped after it', async () => {
    const { cwd, github, gitlab } = generate(['--assets', './public', '--target', 'linux-x64']);
    await bash(commandsOf(github().jobs.build).at(-1), cwd);
    fs.chmodSync(path.join(cwd, 'release/site-linux-x64'), 0o644);
    const env = await smokeEnv();
    await bash(commandsOf(github().jobs['smoke-test'])[0], cwd, env);
    await assert.rejects(fetch(`http://127.0.0.1:${env.PORT}/`));
    const { variables, 'smoke-test-linux-x64': job } = gitlab();
    await bash(job.script[0], cwd, { ...(await smokeEnv()), SMOKE_TEST: variables.SMOKE_TEST.value });
  });

  test("pass or fail the smoke test by a command's exit code", async () => {
    const { cwd, github } = generate(['github', '--smoke-arg', 'two $words']);
    const [script] = commandsOf(github().jobs['smoke-test']);
    await assert.rejects(bash(script, cwd, await smokeEnv()), { stderr: /No such file/ });
    writeFiles(cwd, { 'release/my tool-linux-x64.exe': '#!/bin/sh\necho "$1"; exit "$CODE"' });
    assert.equal((await bash(script, cwd, { ...(await smokeEnv()), CODE: '0' })).stdout, 'two $words\n');
    await assert.rejects(bash(script, cwd, { ...(await smokeEnv()), CODE: '3' }), { code: 3 });
  });

  test("build the image's executable, which serves as the image's user", async (t) => {
    const { cwd, read } = generate(['docker', '--assets', 'public']);
    const dockerfile = read('Dockerfile');
    const out = path.join(makeFolder(), 'out');
    fs.chmodSync(path.dirname(out), 0o755);
    await bash(/mkdir \/out[\s\S]*?\/out\/app$/m.exec(dockerfile)[0].replaceAll(' /out', ` ${out}`), cwd);
    const uid = Number(/^USER (\d+):/m.exec(dockerfile)[1]);
    assert.notEqual(uid, 0);
    const env = Object.fromEntries(
      /^ENV (.*)/m
        .exec(dockerfile)[1]
        .split(' ')
        .map((pair) => pair.split('=')),
    );
    const { url } = await serve(t, path.join(out, 'app'), [], {
      env,
      cwd: out,
      ...(process.getuid() === 0 && { uid }),
    });
    assert.equal(await (await fetch(url)).text(), 'Hello');
  });

  test(
    "end the image's app on SIGTERM, although it is the container's first process",
    needs('tini', 'unshare', 'pgrep'),
    async () => {
      const [init, ...words] = JSON.parse(/^ENTRYPOINT (.*)/m.exec(generate(['docker']).read('Dockerfile'))[1]);
      const app = packFiles({ 'index.js': 'console.log("up"); setInterval(() => {}, 1000);' });
      const first = [findProgram(path.basename(init)), ...words.slice(0, -1), app];
      const container = spawn('unshare', ['--user', '--map-root-user', '--pid', '--fork', '--kill-child', ...first]);
      await once(container.stdout, 'data');
      process.kill(Number(execSync(`pgrep -P ${container.pid}`)), 'SIGTERM');
      assert.deepEqual(await once(container, 'exit'), [143, null]);
    },
  );

  test('make archives for a tag only, with checksums that fit', async () => {
    const { cwd, github, gitlab } = generate(['--assets', 'public', '--target', 'linux-x64']);
    const [onGitHub, onGitLab] = [
      commandsOf(github().jobs.build).at(-1),
      gitlab()['build-linux-x64'].script.slice(-2).join('\n'),
    ];
    async function makesArchive(script, env) {
      await bash(`rm -rf release\n${script}\ncd release && sha256sum --check $(ls | grep -i sha256)`, cwd, env);
      return fs.existsSync(path.join(cwd, 'release/site-linux-x64.tar.gz'));
    }
    assert.equal(await makesArchive(onGitHub, { GITHUB_REF: 'refs/heads/main' }), false);
    assert.equal(await makesArchive(onGitHub, { GITHUB_REF: 'refs/tags/v1' }), true);
    assert.equal(await makesArchive(onGitLab, { CI_COMMIT_TAG: '' }), false);
    assert.equal(await makesArchive(onGitLab, { CI_COMMIT_TAG: 'v1' }), true);
    assert.deepEqual(gitlab().workflow.rules, [{ if: '$CI_COMMIT_TAG' }, { if: '$CI_COMMIT_BRANCH' }]);
  });

  test('add to a release that was made on the web page', async () => {
    const { cwd, github } = generate(['github']);
    const gh = 'gh() { if [ "$2" = view ]; then [ -n "$EXISTS" ]; else echo "$2"; fi; }\n';
    const verbWhen = async (EXISTS) =>
      (await bash(gh + commandsOf(github().jobs.publish).at(-1), cwd, { EXISTS })).stdout;
    assert.deepEqual([await verbWhen(''), await verbWhen('yes')], ['create\n', 'upload\n']);
  });

  test('upload each file to GitLab and link it to the release', async (t) => {
    const { cwd, gitlab } = generate(['gitlab']);
    const checksums = `${sha256('program')}  my shop\n`;
    writeFiles(cwd, { 'release/my shop': 'program', 'release/linux-x64.sha256': checksums });
    const { env, requests } = await startGitLab(t);
    await bash(gitlab().publish.script[0], cwd, { ...env, LC_ALL: 'C', CI_COMMIT_TAG: 'v1.0.0+a' });
    const files = '/projects/7/packages/generic/release/v1.0.0%2Ba';
    assert.deepEqual(requests.slice(0, 3), [
      ['PUT', `${files}/SHA256SUMS`, 'job', checksums],
      ['PUT', `${files}/my%20shop`, 'job', 'program'],
      ['POST', '/projects/7/releases', 'job', 'tag_name=v1.0.0%2Ba'],
    ]);
    const [, url, , form] = requests[4];
    assert.equal(url, '/projects/7/releases/v1.0.0%2Ba/assets/links');
    assert.deepEqual([...new URLSearchParams(form).values()], ['my shop', `${env.CI_API_V4_URL}${files}/my%20shop`]);
  });

  test('open an issue on GitLab only after a deployment that failed', async (t) => {
    const { cwd, gitlab } = generate(['gitlab', '--deploy'], { 'deploy.yml': DEPLOY_FILE });
    const { env, requests } = await startGitLab(t);
    for (const CI_JOB_STATUS of ['success', 'failed']) {
      const job = { CI_JOB_STATUS, CI_ENVIRONMENT_NAME: 'staging', ISSUE_TOKEN: 'issues' };
      await bash(gitlab()['deploy-staging'].after_script[0], cwd, { ...env, ...job });
    }
    const summary = requests.map(([, url, token, form]) => [url, token, new URLSearchParams(form).get('title')]);
    assert.deepEqual(summary, [['/projects/7/issues', 'issues', 'Deploying to staging failed']]);
  });

  test('leave a private SSH key without Windows line ends', async () => {
    const { cwd, github, gitlab } = generate(['--deploy'], {
      'deploy.yml': DEPLOY_FILE,
      key: 'one\r\ntwo',
      hosts: 'host',
    });
    const setUps = [
      [commandsOf(github().jobs['deploy-staging'])[1], { SSH_PRIVATE_KEY: 'one\r\ntwo', SSH_KNOWN_HOSTS: 'host' }],
      [gitlab()['deploy-staging'].script[1], { SSH_PRIVATE_KEY: 'key', SSH_KNOWN_HOSTS: 'hosts' }],
    ];
    for (const [script, env] of setUps) {
      const HOME = makeFolder();
      await bash(script, cwd, { ...env, HOME });
      const key = path.join(HOME, '.ssh/deploy-key');
      assert.deepEqual([fs.readFileSync(key, 'utf8'), fs.statSync(key).mode & 0o777], ['one\ntwo\n', 0o600]);
      assert.match(fs.readFileSync(path.join(HOME, '.ssh/known_hosts'), 'utf8'), /^host$/m);
    }
  });
});
