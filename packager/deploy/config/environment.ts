import path from 'node:path';
import { readAlias } from './alias';
import { readDatabase } from './database';
import type { Entry } from './entry';
import { readSite } from './site';
import type { Environment } from './types';
import { checkName, readFolder, readPort, readUrl, USER } from './values';

const KEYS = [
  ...['host', 'user', 'port', 'folder', 'branch', 'url', 'target', 'node'],
  ...['service', 'nginx', 'tls', 'database', 'dns'],
] as const;

const BRANCH = /^[^\p{Cc} ~^:?*[\\]+$/u;

export function readEnvironment(entry: Entry, appName: string, base: string): Environment {
  const name = checkName(entry, entry.key);
  const id = `${appName}-${name}`;
  const settings = entry.settings(KEYS);
  const host = (settings.host ?? entry.lacks('host', 'server.example.com')).matching(
    /^(\w[\w.-]*|[\da-f]*:[\da-f]*:[\da-f:.]*)$/i,
    'Give a host name, an address or a Host of your ssh config. "user" and "port" are settings of their own.',
  );
  const url = settings.url && readUrl(settings.url);
  return {
    name,
    id,
    host,
    user: settings.user?.matching(USER, 'Give the name of an account on the server.'),
    port: readPort(settings.port),
    folder: settings.folder ? readFolder(settings.folder) : `/srv/${id}`,
    branch: settings.branch?.matching(BRANCH, 'Give the name of one git branch.'),
    url,
    target: settings.target?.oneOf(['linux-x64', 'linux-arm64']),
    node: settings.node && path.resolve(base, settings.node.text()),
    service: settings.service?.oneOf(['systemd', 'rc.d', 'plain'] as const),
    site: readSite(settings, url, base),
    database: settings.database && readDatabase(settings.database, id),
    dns: settings.dns && readAlias(settings.dns, url, host),
  };
}
