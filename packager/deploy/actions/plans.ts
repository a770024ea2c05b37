// What --dry-run prints. It connects to nothing, so it can't know what is done already.
import path from 'node:path';
import { readCrontab } from '../files/crontab';
import type { Job } from '../job';

/** A step that doesn't apply is false or undefined. */
export type Plan = (string | false | undefined)[];

function variableSteps({ config }: Job): Plan {
  return config.variables.map(({ name, generated }) => {
    const source = process.env[name] ? 'from the environment' : 'by asking for it';
    return `Add ${name} to shared/.env if it is missing, ${generated ? 'generated' : source}`;
  });
}

function switchSteps({ config: { health, overlap, timeouts } }: Job, release: string, migration?: string): Plan {
  const stop = `${timeouts.drain} s to finish its requests, then SIGTERM, and SIGKILL ${timeouts.stop} s later`;
  return [
    overlap === false && `Hold visitors, and give the live release ${stop}`,
    migration,
    `Start ${release}, and wait up to ${timeouts.start} s for GET ${health ?? '/'} to pass`,
    'Switch "current" to it, and check it again',
    overlap !== false && `Give the old one ${stop}`,
  ];
}

export function planInit(job: Job): Plan {
  const { id, service, site, database, dns } = job.environment;
  return [
    'Make releases/, shared/, "current" and shared/.env (mode 0600)',
    ...variableSteps(job),
    database && `Create the ${database.kind} database ${database.name} and its user, and add DATABASE_URL`,
    `Install and start the service ${id} (${service ?? 'systemd, rc.d or plain, as the server has it'})`,
    'Set up log rotation',
    site && `Install the nginx site for ${site.url.origin}${site.tls ? ', with TLS' : ''}`,
    dns && `Point the CNAME ${dns.name}.${dns.zone} at ${dns.target} (${dns.provider})`,
  ];
}

export function planDeploy(job: Job): Plan {
  const { config, environment, executable, node } = job;
  const source = config.app ? path.relative('.', config.app) || '.' : config.assets.join(', ');
  const base = node ? `with ${node}` : `for ${environment.target ?? "the server's system"}`;
  return [
    executable ? `Take ${executable}` : `Build ${source} ${base}`,
    'Upload it as a new release, and verify its checksum',
    ...variableSteps(job),
    ...switchSteps(job, 'the release', config.migrate && `Run the migration hook: ${config.migrate.trim()}`),
    ...readCrontab(config.crontab).map(({ schedule, command }) => `Install in the crontab: ${schedule} ${command}`),
    `Remove all releases but ${config.keep}`,
  ];
}

export function planRollback(job: Job): Plan {
  return [...switchSteps(job, 'the release that was live before'), "Install that release's crontab"];
}

export function planStatus(): Plan {
  return ['List the releases, and check the health of the live one'];
}
