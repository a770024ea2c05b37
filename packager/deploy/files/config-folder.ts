import { createHash } from 'node:crypto';
import { readTextFile } from '../config/text-file';
import type { DeployConfig, Environment } from '../config/types';
import { readServerFile } from '../remote/scripts';
import { assignments } from '../remote/shell';
import type { Server } from '../remote/survey';
import { databaseUrlParts } from '../values/database-url';
import { upkeepCrontab } from './crontab';
import { logrotateRule } from './logrotate';
import { nginxSite } from './nginx-site';
import { rcName, rcScript, systemdUnit } from './service';

/** The last line lets the server tell a file that it may replace from one that a person or certbot has edited. */
function sealed(text: string): string {
  const digest = createHash('sha256').update(text).digest('hex');
  return `${text}# Written by baked-pack, which leaves this file alone once it is edited. ${digest}\n`;
}

function settings(environment: Environment, server: Server): string {
  const { site, database } = environment;
  const url = database && databaseUrlParts(database);
  return assignments({
    service: server.service,
    rc_name: rcName(environment),
    logrotate_folder: server.logrotateFolder,
    site: site?.url.origin,
    sites_folder: site?.sitesFolder,
    nginx_config: site?.mainConfig,
    database: database?.kind,
    database_name: database?.name,
    database_user: database?.user,
    database_port: database?.port,
    database_socket: database?.socket,
    database_url_start: url?.start,
    database_url_end: url?.end,
  });
}

/** The files of config/ on the server, by name. */
export function configFolder(config: DeployConfig, environment: Environment, server: Server): Map<string, string> {
  const { id, site } = environment;
  const files = new Map([['crontab', upkeepCrontab(server)]]);
  if (server.service === 'systemd') files.set('service', sealed(systemdUnit(environment, server, config.timeouts)));
  if (server.service === 'rc.d') files.set('service', sealed(rcScript(environment, server)));
  if (server.logrotateFolder) files.set('logrotate', sealed(logrotateRule(server)));
  if (site) {
    files.set('nginx.conf', sealed(nginxSite(id, site, server)));
    files.set('unavailable.html', site.errorPage ? readTextFile(site.errorPage) : readServerFile('unavailable.html'));
  }
  // Last, since it marks the folder as set up.
  return files.set('settings', settings(environment, server));
}
