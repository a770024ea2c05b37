import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { BuildError } from '../../messages/errors';
import { type CronEntry, readCrontab, releaseCrontab } from '../files/crontab';
import { destination, type Job } from '../job';
import { toolVariables } from '../remote/scripts';
import { assignments, quote, type ShellVariables } from '../remote/shell';
import { type Server, survey, withAbsoluteFolder } from '../remote/survey';
import { visit } from '../remote/visit';
import { DATABASE_VARIABLE } from '../values/database-url';
import { newVariables } from '../values/new-variables';
import { runsFromStart, withExecutable } from './executable';

const MEGABYTE = 1e6;

function checkServer({ environment }: Job, server: Server, cronEntries: CronEntry[]): void {
  if (cronEntries.length > 0 && !server.hasCron) {
    throw new BuildError('The server has no "crontab" command.', 'Install cron, or remove "crontab" from deploy.yml.');
  }
  if (environment.database && !server.variables.has(DATABASE_VARIABLE)) {
    throw new BuildError('The database is not set up.', `Run "baked-pack deploy init --env ${environment.name}".`);
  }
}

/** What stays with a release, so that a rollback starts and checks it as it was deployed. */
function releaseSettings(job: Job, server: Server): string {
  const { config, environment } = job;
  return assignments({
    started: runsFromStart(job, server) ? 'yes' : undefined,
    port: config.port,
    health: config.health,
    url: environment.url?.origin,
    arguments: config.args.map(quote).join(' '),
  });
}

/** Sends the file, and has the server make it live. Returns the release's name. */
async function send(job: Job, file: string, variables: ShellVariables): Promise<string | undefined> {
  const { terminal, environment } = job;
  const hash = createHash('sha256');
  for await (const chunk of fs.createReadStream(file)) hash.update(chunk);
  const total = fs.statSync(file).size;
  async function* upload(): AsyncGenerator<Buffer> {
    let done = 0;
    for await (const chunk of fs.createReadStream(file)) {
      yield chunk;
      done += chunk.length;
      terminal.progress({ task: 'Uploading', done, total });
    }
  }
  terminal.print(`Uploading ${(total / MEGABYTE).toFixed(1)} MB to ${destination(environment)}`);
  const { facts } = await visit(job, {
    commands: 'require_layout\nreceive',
    variables: { ...variables, expected_digest: hash.digest('hex') },
    upload: upload(),
  });
  return facts.get('release');
}

export async function deploy(requested: Job): Promise<number> {
  const cronEntries = readCrontab(requested.config.crontab);
  const server = await survey(requested, ['require_layout', 'is_free lock || fail_as_locked']);
  const job = withAbsoluteFolder(requested, server);
  const { config, environment, terminal } = job;
  checkServer(job, server, cronEntries);
  const variables = {
    ...toolVariables(config, environment),
    new_variables: await newVariables(config, server),
    migrate: config.migrate,
    release_settings: releaseSettings(job, server),
    release_crontab: releaseCrontab(cronEntries, server),
  };
  const release = await withExecutable(job, server, (file) => send(job, file, variables));
  terminal.print(
    terminal.paint('green', `Release ${release} is live at ${environment.url?.origin ?? environment.id}.`),
  );
  return 0;
}
