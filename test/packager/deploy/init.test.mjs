import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { test } from 'node:test';
import { quote } from '#packager/deploy/remote/shell';
import { command } from '../../support/executables.mjs';
import { textAt } from './support/load.mjs';
import { FOLDER, makeProject, plainApp } from './support/project.mjs';
import { eventually, needsServer, startServer } from './support/server.mjs';

const AWKWARD = `it's "a" $HOME $(touch pwned) \`id\` \\n\\\\ %s # caf\u00e9\r\nsecond line `;
const SITE = '/etc/nginx/sites-enabled/shop-production.conf';

/** Every file that init may touch, with what a rewrite would change. */
const snapshot = (server) =>
  server.sh(`find /srv /etc /var/spool ! -type d ! -name '*.log' -printf '%p %i %m %u %T@\\n' | sort`);

test('init, and the values that it keeps', needsServer(), async (t) => {
  const server = await startServer(t);
  const folder = '/srv/caf\u00e9 shop';
  const settings = {
    variables: { API_KEY: 'required', SESSION_SECRET: 'generate' },
    args: ['--title', AWKWARD],
    migrate: 'printf %s "key: $API_KEY $SESSION_SECRET"; ps -e -ww -o args= >commands',
    crontab: 'crontab',
    production: { folder },
  };
  const cronText = String.raw`50% it's \ \\ "$DEPLOY_ENV" #`;
  const project = makeProject(server, settings, { crontab: `@reboot app note ${quote(cronText)} "$SESSION_SECRET"\n` });
  const state = async () => JSON.parse(await textAt(`${server.url}/state`));
  let secret;

  await t.test('a missing value stops it before any change', async () => {
    await project.fails(['init'], /There is no value for API_KEY/, { API_KEY: '' });
    assert.deepEqual(fs.readdirSync(server.path('/srv')), []);
  });

  await t.test('it makes the folder, a private .env, the site and log rotation', async () => {
    await project.succeeds(['init'], { API_KEY: AWKWARD });
    assert.equal(server.sh(`stat -c '%a %U' '${folder}/shared/.env' ${SITE}`), '600 deploy\n644 root');
    assert.equal(server.sh(`ls '${folder}' | xargs`), 'bin config current layout releases run shared');
    assert.equal(server.read(`${folder}/layout`), '1 shop-production\n');
    [, secret] = /^SESSION_SECRET='([\da-f]{64})'$/m.exec(server.read(`${folder}/shared/.env`));
  });

  await t.test('a second run changes nothing, and keeps the secrets', async () => {
    const before = snapshot(server);
    assert.equal(
      await project.succeeds(['init'], { API_KEY: 'other' }),
      'shop-production is set up. Nothing changed.\n',
    );
    assert.equal(snapshot(server), before);
  });

  await t.test('values and arguments reach the app as they are, and no log or command line', async () => {
    project.configure({ ...settings, variables: { ...settings.variables, LATER: 'required' } });
    project.write({ 'index.js': plainApp('one') });
    const output = await project.succeeds([], { LATER: 'added by deploy' });
    const { env, args, cwd } = await state();
    assert.deepEqual([env.API_KEY, env.SESSION_SECRET, env.LATER], [AWKWARD, secret, 'added by deploy']);
    assert.deepEqual([args, cwd, env.NODE_ENV], [['--title', AWKWARD], `${folder}/shared`, 'production']);
    assert.equal(env.SSH_CONNECTION, undefined);
    assert.match(output, /key: \*\*\*/);
    const commands = server.read(`${folder}/shared/commands`);
    assert.match(commands, /sh -c IFS= read/);
    for (const text of [output, commands, server.sh(`cat '${folder}'/shared/log/* /var/log/*.log`)]) {
      for (const value of [secret, 'touch pwned', 'added by deploy']) assert.ok(!text.includes(value), value);
    }
    assert.equal(server.sh(`grep -rl ${secret} /srv /etc /var/spool /var/log`), `${folder}/shared/.env`);
  });

  await t.test('other users can read neither the executable nor the secrets', () => {
    assert.equal(server.run(`cat '${folder}/current/app' || cat '${folder}/shared/.env'`, 'guest').stdout, '');
  });

  await t.test('cron runs a job with the variables, and its text unchanged', async () => {
    await server.halt();
    await server.boot();
    await eventually(() => fs.existsSync(server.path(`${folder}/shared/notes`)));
    await eventually(async () => (await textAt(server.url).catch(String)) === 'one');
    assert.deepEqual(JSON.parse(server.read(`${folder}/shared/notes`)), ['one', cronText, secret]);
  });

  await t.test('logrotate rotates the logs', () => {
    server.sh('logrotate --force --state /run/logrotate.state /etc/logrotate.d/shop-production');
    assert.match(server.sh(`zcat '${folder}/shared/log/deploy.log.1.gz'`), /Switched to/);
    assert.equal(server.read(`${folder}/shared/log/deploy.log`), '');
  });

  await t.test('a broken .env is reported by its line, and stops a deployment', async () => {
    fs.appendFileSync(server.path(`${folder}/shared/.env`), 'hunter2\n');
    assert.doesNotMatch(await project.fails([], /shared\/.env:5: This line is not NAME=value/), /hunter2/);
  });
});

test('init asks for values on a terminal, and does not show them', needsServer('script'), async (t) => {
  const server = await startServer(t);
  const project = makeProject(server, { variables: ['FIRST', 'SECOND'] });
  const line = [process.execPath, command, 'deploy', 'init', '--ssh-config', server.sshConfig].map(quote).join(' ');
  const terminal = spawn('script', ['-qec', line, '/dev/null'], {
    cwd: project.folder,
    env: { PATH: process.env.PATH },
  });
  let screen = '';
  terminal.stdout.on('data', (chunk) => (screen += chunk));
  for (const [name, typed] of Object.entries({ FIRST: '\rtyped-1 $x\r', SECOND: 'typed-22\x7f\r' })) {
    await eventually(() => screen.includes(`${name} (not shown): `));
    terminal.stdin.write(typed);
  }
  assert.deepEqual(await once(terminal, 'exit'), [0, null], screen);
  assert.match(server.read(`${FOLDER}/shared/.env`), /\nFIRST='typed-1 \$x'\nSECOND='typed-2'\n$/);
  assert.doesNotMatch(screen, /typed/);
});

test('init without sudo says what root must do', needsServer(), async (t) => {
  const server = await startServer(t);
  const project = makeProject(server, { production: { user: 'guest' } });
  await project.fails(['init'], /guest can't write to .*\n.*mkdir -p '\/srv\/shop-production' && chown guest/);
  project.configure({ production: { user: 'guest', folder: '~/shop' } });
  server.sh('chmod 750 /home/guest');
  const output = await project.fails(['init'], /Root is needed to finish/);
  assert.match(output, /"\/home\/guest" is closed to other users/);
  server.sh(`chmod o+x /home/guest && ${/init again: (.*)/.exec(output)[1]}`);
  await project.succeeds(['init']);
  await project.deploy(plainApp('without root'));
  assert.equal(await textAt(server.url), 'without root');
});

test('init leaves alone what is not its own', needsServer(), async (t) => {
  const server = await startServer(t, { 'srv/old/releases/1/file': '' });
  const project = makeProject(server);
  const withSettings = (production) => project.configure({ production });
  await project.succeeds(['init']);
  const site = server.read(SITE);

  await t.test('a site that nginx refuses is taken back', async () => {
    withSettings({ url: 'https://127.0.0.1:1', tls: { certificate: '/absent.pem', key: '/absent.key' } });
    await project.fails(['init'], /cannot load certificate[\s\S]*so the site was taken back/);
    assert.equal(server.read(SITE), site);
    withSettings({ nginx: { address: '127.0.0.1', sites: '/usr/local', maxBody: '2m' } });
    await project.fails(['init'], /nginx doesn't read "\/usr\/local"/);
  });

  await t.test('its own site is updated, but not once it was edited', async () => {
    withSettings({ nginx: { address: '127.0.0.1', maxBody: '7m' } });
    await project.succeeds(['init']);
    assert.match(server.read(SITE), /client_max_body_size 7m;/);
    server.sh(`sed -i s/7m/8m/ ${SITE}`);
    assert.match(await project.succeeds(['init']), /was changed by someone else/);
    assert.match(server.read(SITE), /client_max_body_size 8m;/);
  });

  await t.test('the folders of other tools, apps and users are refused', async () => {
    server.sh('chown -R deploy /srv/old');
    withSettings({ folder: '/srv/old' });
    await project.fails(['init'], /already has a "releases" that baked-pack did not make/);
    withSettings({ folder: `/srv/${'long'.repeat(20)}` });
    await project.fails(['init'], /too long a path to hold a socket/);
    withSettings({ user: 'root' });
    await project.fails(['init'], /was set up by another user than root/);
    project.configure({ name: 'blog', production: { folder: FOLDER } });
    await project.fails(['init'], /holds shop-production, not blog-production/);
  });

  await t.test("ssh's host-key check stays in force", async () => {
    const strangerKey = server.read('/etc/ssh/user_key.pub');
    fs.writeFileSync(server.sshConfig.replace(/config$/, 'known_hosts'), `test-server ${strangerKey}`);
    await project.fails(['status'], /Host key verification failed[\s\S]*ssh could not connect to deploy@127.0.0.1/);
  });
});
