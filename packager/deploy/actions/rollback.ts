import type { Job } from '../job';
import { visit } from '../remote/visit';

export async function rollback(job: Job): Promise<number> {
  const { facts } = await visit(job, { commands: 'require_layout\nrun_locked rollback' });
  job.terminal.print(job.terminal.paint('green', `Release ${facts.get('release')} is live again.`));
  return 0;
}
