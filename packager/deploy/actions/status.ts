import { destination, type Job } from '../job';
import { visit } from '../remote/visit';

/** Exits with 0 only if a release is live and healthy. */
export async function status(job: Job): Promise<number> {
  const { environment, terminal } = job;
  const { facts } = await visit(job, { commands: 'require_layout\nreport_status' });
  const healthy = facts.has('healthy');
  const health = healthy ? terminal.paint('green', 'healthy') : terminal.paint('red', 'NOT healthy');
  const notes = new Map([
    [facts.get('previous'), '  previous'],
    [facts.get('live'), `  live, ${health}: ${facts.get('answer')}`],
  ]);
  const supervisor = facts.has('supervised') ? 'running' : terminal.paint('red', 'NOT running');
  terminal.print(`${environment.id} on ${destination(environment)} (${facts.get('service')} service, ${supervisor})`);
  for (const release of facts.get('releases')?.match(/\S+/g) ?? []) {
    terminal.print(`  ${release}${notes.get(release) ?? ''}`);
  }
  if (!facts.get('live')) terminal.print('No release is live.');
  if (facts.get('locked')) terminal.print(`A deployment is running, as process ${facts.get('locked')}.`);
  return healthy ? 0 : 1;
}
