// The files of a test server: accounts, keys and settings, all made up here.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { makeFolder } from '../../../support/folders.mjs';

export const ACCOUNTS = {
  root: 0,
  deploy: 61001,
  guest: 61002,
  web: 61003,
  postgres: 61004,
  mysql: 61005,
  sshd: 61006,
};

const EMPTY_FOLDERS = [
  ...['srv', 'root', 'home/deploy', 'home/guest', 'usr/local/bin', 'var/log', 'var/lib/nginx', 'var/lib/sudo'],
  ...['var/spool/cron/crontabs', 'etc/nginx/sites-enabled', 'etc/logrotate.d', 'etc/cron.d'],
];

function accountFiles() {
  const entries = Object.entries(ACCOUNTS);
  const home = (name) => ({ root: '/root', deploy: '/home/deploy', guest: '/home/guest' })[name] ?? '/';
  const crontabGroup = fs.statSync('/usr/bin/crontab').gid;
  const allow = ['auth', 'account', 'session'].map((kind) => `${kind} required pam_permit.so\n`).join('');
  return {
    'etc/passwd': entries.map(([name, id]) => `${name}:*:${id}:${id}::${home(name)}:/bin/sh\n`).join(''),
    'etc/group': [...entries, ['crontab', crontabGroup]].map(([name, id]) => `${name}:*:${id}:\n`).join(''),
    'etc/pam.d/other': allow,
    'etc/sudoers': 'Defaults !fqdn\ndeploy ALL=(ALL) NOPASSWD: ALL\n',
  };
}

const sshdConfig = (port) => `ListenAddress 127.0.0.1:${port}
HostKey /etc/ssh/host_key
AuthorizedKeysFile /etc/ssh/user_key.pub
PasswordAuthentication no
KbdInteractiveAuthentication no
`;

const NGINX_CONFIG = `user web;
pid /run/nginx.pid;
error_log /var/log/nginx-error.log;
events {}
http {
  access_log off;
  include /etc/nginx/sites-enabled/*;
}
`;

export function makeDisk(sshPort, files) {
  const disk = makeFolder({
    ...accountFiles(),
    'etc/hosts': '127.0.0.1 localhost\n',
    'etc/nsswitch.conf': 'passwd: files\ngroup: files\nhosts: files\n',
    'etc/ssh/sshd_config': sshdConfig(sshPort),
    'etc/nginx/nginx.conf': NGINX_CONFIG,
    'etc/rc.local': '',
    ...files,
  });
  const at = (name) => path.join(disk, name);
  for (const folder of EMPTY_FOLDERS) fs.mkdirSync(at(folder), { recursive: true });
  for (const name of Object.keys(files)) if (name.startsWith('usr/local/bin/')) fs.chmodSync(at(name), 0o755);
  for (const name of ['deploy', 'guest']) fs.chownSync(at(`home/${name}`), ACCOUNTS[name], ACCOUNTS[name]);
  fs.chownSync(at('var/spool/cron/crontabs'), 0, fs.statSync('/usr/bin/crontab').gid);
  fs.chmodSync(at('var/spool/cron/crontabs'), 0o1730);
  // Debian reaches awk and some libraries through these.
  execFileSync('cp', ['-a', '/etc/alternatives', '/etc/ld.so.cache', at('etc')]);
  for (const key of ['host_key', 'user_key']) {
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', '', '-f', at(`etc/ssh/${key}`)]);
  }
  return disk;
}
