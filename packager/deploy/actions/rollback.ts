import type { Job } from '../job';
import { toolVariables } from '../remote/scripts';
import { survey, withAbsoluteFolder } from '../remote/survey';
import { visit } from '../remote/visit';

export async function rollback(requested: Job): Promise<number> {
  const job = withAbsoluteFolder(requested, await survey(requested, ['require_layout']));
  const variables = toolVariables(job.config, job.environment);
  const { facts } = await visit(job, { commands: 'require_layout\nrun_locked rollback', variables });
  job.terminal.print(job.terminal.paint('green', `Release ${facts.get('release')} is live again.`));
  return 0;
}
