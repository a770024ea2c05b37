// Servers that differ from Debian's usual one. No init system can run here, so stand-ins take its commands.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { packFiles } from '../../support/executables.mjs';
import { startLoad, textAt } from './support/load.mjs';
import { FOLDER, makeProject, plainApp, releasesOn, runningOn } from './support/project.mjs';
import { eventually, needsServer, startServer } from './support/server.mjs';

const SYSTEMCTL = `#!/bin/sh
[ "$1" = is-enabled ] && exec test -e /etc/enabled
echo "$*" >>/var/log/calls
unit=/etc/systemd/system/$2
case $1 in
  enable) touch /etc/enabled ;;
  start) runuser -u "$(sed -n 's/^User=//p' "$unit")" -- sh -c "echo \\$\\$ >/home/deploy/main; exec $(sed -n 's/^ExecStart=//p' "$unit")" >/dev/null 2>&1 & ;;
esac`;

const FREEBSD_TOOLS = {
  'usr/local/bin/sysrc': '#!/bin/sh\necho "$1" >>/etc/rc.conf',
  'usr/local/bin/service': '#!/bin/sh\nexec "/usr/local/etc/rc.d/$1" "$2"',
  // Takes the flags that the script gives daemon(8): -c -f -r -P FILE -u USER.
  'usr/local/bin/daemon': '#!/bin/sh\nuser=$7; shift 7; runuser -u "$user" -- "$@" >/dev/null 2>&1 &',
  'etc/rc.conf': '',
  'etc/rc.subr': `load_rc_config() { . /etc/rc.conf; }
    run_rc_command() { eval "[ \\$$rcvar = YES ]" && { [ "$1" = enabled ] || $start_cmd; }; }
    alias /usr/sbin/daemon=/usr/local/bin/daemon`,
};

test('under systemd', needsServer('systemd-analyze'), async (t) => {
  const files = { 'usr/local/bin/systemctl': SYSTEMCTL, 'etc/rc.local': 'mkdir -p /run/systemd/system' };
  const server = await startServer(t, files);
  const project = makeProject(server, { production: { folder: '/srv/caf\u00e9 shop' } });
  const calls = 'daemon-reload\nenable shop-production.service\nstart shop-production.service\n';
  await project.succeeds(['init']);
  assert.match(await project.succeeds(['init']), /Nothing changed/);

  await t.test('systemd-analyze finds no fault in the unit', () => {
    assert.equal(server.sh('systemd-analyze verify /etc/systemd/system/shop-production.service 2>&1'), '');
  });

  await t.test('a deployment takes no root', async () => {
    await project.deploy(plainApp('one'));
    assert.equal(server.read('/var/log/calls'), calls);
    assert.match(server.run('crontab -l', 'deploy').stderr, /no crontab/);
  });

  await t.test("SIGTERM to the unit's main process stops the app, and a start brings it back", async () => {
    server.sh('kill "$(cat /home/deploy/main)"');
    await eventually(() => server.run('kill -0 "$(cat /home/deploy/main)"').status !== 0);
    assert.deepEqual(runningOn(server), []);
    server.sh('systemctl start shop-production.service');
    await eventually(async () => (await textAt(server.url)) === 'one');
  });
});

test('the rc.d script passes shellcheck, and starts the supervisor', needsServer('shellcheck'), async (t) => {
  const server = await startServer(t, FREEBSD_TOOLS);
  const project = makeProject(server, { production: { service: 'rc.d', folder: '/srv/the shop' } });
  await project.succeeds(['init']);
  server.sh('shellcheck /usr/local/etc/rc.d/shop_production');
  assert.equal(server.read('/etc/rc.conf'), 'shop_production_enable=YES\n');
  await project.fails(['status'], /rc.d service, running/);
  assert.match(await project.succeeds(['init']), /Nothing changed/);
});

const BUSYBOX_TOOLS =
  'sh awk sed grep find mv ln rm cat cmp cut sort uniq tr head tail wc date sleep env id readlink sync sha256sum';
const TOOL_SETS = {
  'BusyBox, without logrotate': `for tool in ${BUSYBOX_TOOLS}; do ln -s "$(command -v busybox)" /usr/local/bin/$tool; done
    rmdir /etc/logrotate.d`,
  'bash and mawk, with a talkative login': `ln -s /bin/bash /usr/local/bin/sh; ln -s /usr/bin/mawk /usr/local/bin/awk
    sed -i 's|/bin/sh$|/bin/bash|' /etc/passwd; echo 'printf Welcome; cd /' >/home/deploy/.bashrc`,
};

for (const [name, setUp] of Object.entries(TOOL_SETS)) {
  test(`a server with ${name}`, needsServer('busybox', 'mawk'), async (t) => {
    const server = await startServer(t);
    server.sh(`${setUp}\nmount -n --bind "$(readlink -f /usr/local/bin/sh)" /bin/sh`);
    const project = makeProject(server, { keep: 2, variables: ['KEY'], migrate: 'app note' });
    const KEY = `'"\\\n\u00e9$`;
    await project.succeeds(['init'], { KEY });
    await project.deploy(plainApp('one'));
    const load = startLoad(t, server.url);
    await project.deploy(plainApp('two'));
    assert.match(await project.succeeds(['rollback']), /Holding visitors/);
    assert.deepEqual(await load.stop(), ['one', 'two']);
    assert.equal(JSON.parse(await textAt(`${server.url}/state`)).env.KEY, KEY);
    assert.match(await project.succeeds(['init']), /Nothing changed/);
    if (!fs.existsSync(server.path('/etc/logrotate.d'))) {
      server.sh(/^@daily (.*)/m.exec(server.sh('crontab -l', 'deploy'))[1], 'deploy');
      assert.match(server.sh(`zcat ${FOLDER}/shared/log/deploy.log.*.gz`), /Switched to/);
    }
    server.sh(`${FOLDER}/bin/control stop`, 'deploy');
    assert.deepEqual(runningOn(server), []);
  });
}

test('an upload that the disk damages is refused', needsServer(), async (t) => {
  const damagingCat = '#!/bin/sh\n/bin/cat "$@" || exit\ncase $(readlink /proc/$$/fd/1) in */app) echo ;; esac';
  const server = await startServer(t, { 'usr/local/bin/cat': damagingCat });
  const project = makeProject(server, {}, { 'index.js': plainApp('one') });
  await project.succeeds(['init']);
  await project.fails([], /The upload is damaged/);
  server.sh(`rm /usr/local/bin/cat; mount -n -t tmpfs -o size=1m,mode=777 tmpfs ${FOLDER}/run/uploads`);
  await project.fails([], /can't be written.*\n.*free space/);
  assert.deepEqual(releasesOn(server), []);
  assert.equal(server.sh(`ls -A ${FOLDER}/run/uploads`), '');
});

test('a folder of layout version 1 can be rolled back, and a later one is refused', needsServer(), async (t) => {
  const release = (name, previous) => ({
    [`${FOLDER}/releases/${name}/settings`]: `health='/health'\nurl='http://shop.test'\narguments=''\\''${name}'\\'''\n`,
    [`${FOLDER}/releases/${name}/previous`]: previous,
    [`${FOLDER}/releases/${name}/crontab`]: '',
  });
  const server = await startServer(t, {
    [`${FOLDER}/layout`]: '1 shop-production\n',
    [`${FOLDER}/current`]: { link: 'releases/20260102-030405' },
    [`${FOLDER}/shared/.env`]: "KEPT='since version 1'\n",
    ...release('20260101-000000', ''),
    ...release('20260102-030405', '20260101-000000'),
  });
  const executable = packFiles({ 'index.js': plainApp('old') });
  for (const name of releasesOn(server)) fs.copyFileSync(executable, server.path(`${FOLDER}/releases/${name}/app`));
  server.sh(`chown -R deploy ${FOLDER}`);
  const project = makeProject(server);
  await project.succeeds(['init']);
  await project.succeeds(['rollback']);
  const { env, args } = JSON.parse(await textAt(`${server.url}/state`));
  assert.deepEqual([env.KEPT, args], ['since version 1', ['20260101-000000']]);
  server.sh(`echo 2 shop-production >${FOLDER}/layout`);
  for (const args of [[], ['init'], ['rollback']]) await project.fails(args, /has layout version 2.*\n.*Upgrade/);
});
