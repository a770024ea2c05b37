import path from 'node:path';
import { openProvider, setAlias } from '../dns/set-alias';
import { configFolder } from '../files/config-folder';
import type { Job } from '../job';
import { toolVariables } from '../remote/scripts';
import { quote } from '../remote/shell';
import { type Server, survey, withAbsoluteFolder } from '../remote/survey';
import { visit } from '../remote/visit';
import { newVariables } from '../values/new-variables';

/** Returns the number of changes. */
async function setUpServer(job: Job, server: Server): Promise<number> {
  const { config, environment } = job;
  const writes = [...configFolder(config, environment, server)].map(
    ([name, text]) => `write_file "$config/${name}" 644 ${quote(text)}`,
  );
  const variables = {
    ...toolVariables(config, environment),
    new_variables: await newVariables(config, server, environment.database),
  };
  const commands = ['write_config_files() {', ...writes, '}', 'make_layout', 'run_locked init'].join('\n');
  return (await visit(job, { commands, variables })).steps;
}

export async function init(job: Job): Promise<number> {
  const { config, environment, terminal } = job;
  const { dns, id } = environment;
  const provider = dns && openProvider(dns, path.join(path.dirname(config.file), '.env'));
  const server = await survey(job, []);
  if (server.user === 'root') {
    terminal.warn({ message: 'The app will run as root.', remedy: 'Set "user" to an account of its own.' });
  }
  const changes = await setUpServer(withAbsoluteFolder(job, server), server);
  const dnsChange = provider && (await setAlias(provider, dns));
  if (dnsChange) terminal.print(dnsChange);
  const outcome = changes > 0 || dnsChange ? `${id} is ready for a deployment.` : `${id} is set up. Nothing changed.`;
  terminal.print(terminal.paint('green', outcome));
  return 0;
}
