import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { BuildError } from '../../messages/errors';
import { destination, type Job } from '../job';
import { Replies } from './replies';
import { visitScript } from './scripts';
import { BOOTSTRAP, encodeScript, type ShellVariables } from './shell';

export interface Visit {
  /** Calls of the functions in ../server. */
  readonly commands: string;
  /** They travel on ssh's standard input, so they may be secret. */
  readonly variables?: ShellVariables;
  /** Standard input of the commands. */
  readonly upload?: AsyncIterable<Buffer>;
}

const SSH_FAILED = 255;
const KEEP_ALIVE_SECONDS = 15;

function sshArguments({ environment: { host, user, port }, sshConfig }: Job): string[] {
  return [
    ...(sshConfig ? ['-F', sshConfig] : []),
    ...(user ? ['-l', user] : []),
    ...(port ? ['-p', String(port)] : []),
    // A terminal would echo the secrets and mangle the upload. Keep-alives make a dead network end in an error.
    ...['-T', '-o', 'RemoteCommand=none', '-o', `ServerAliveInterval=${KEEP_ALIVE_SECONDS}`],
    ...['--', host, BOOTSTRAP],
  ];
}

/** Runs commands on the server over one ssh connection, and prints their steps as they come. */
export async function visit(job: Job, { commands, variables = {}, upload = undefined }: Visit): Promise<Replies> {
  const script = visitScript(job.config, job.environment, variables, `say fact reached=yes\n${commands}`);
  const ssh = spawn('ssh', sshArguments(job), { stdio: ['pipe', 'pipe', 'inherit'] });
  const replies = new Replies(job.terminal);
  createInterface({ input: ssh.stdout }).on('line', (line) => replies.add(line));
  async function* input(): AsyncGenerator<Buffer | string> {
    yield encodeScript(script);
    if (upload) yield* upload;
  }
  // If the input breaks off, the server's reply or ssh's exit status says why.
  pipeline(input, ssh.stdin).catch(() => {});
  const [status] = await once(ssh, 'close').catch((cause: Error) => {
    throw new BuildError(`ssh could not be started: ${cause.message}.`, "Install OpenSSH's client.", { cause });
  });
  if (status === 0 && replies.facts.has('reached')) return replies;
  throw replies.error ?? explainExit(job, status, replies.facts.has('reached'));
}

function explainExit({ environment }: Job, status: number | null, reached: boolean): BuildError {
  const server = destination(environment);
  const look = `"baked-pack deploy status --env ${environment.name}" shows where things stand.`;
  const sshFailed = status === SSH_FAILED || status === null;
  if (reached && sshFailed) {
    return new BuildError(
      `The connection to ${server} was lost.`,
      `The server drops a partial upload, and finishes any change that it had begun. ${look}`,
    );
  }
  if (reached) return new BuildError(`The script on ${server} ended with status ${status}.`, look);
  const remedy = `Check that "ssh ${environment.port ? `-p ${environment.port} ` : ''}${server} sh -c true" works.`;
  return new BuildError(sshFailed ? `ssh could not connect to ${server}.` : `${server} did not run a shell.`, remedy);
}
