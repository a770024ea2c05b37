import { compareVersions } from '../../executable/node/version';
import { BuildError } from '../../messages/errors';
import type { ServiceKind } from '../config/types';
import { SERVER_PATH, SERVER_PATH_REMEDY, USER } from '../config/values';
import type { Job } from '../job';
import { visit } from './visit';

export interface Server {
  /** The app's folder, absolute. */
  readonly folder: string;
  readonly home: string;
  readonly user: string;
  readonly group: string;
  /** Such as "linux-x64". */
  readonly target: string;
  readonly service: ServiceKind;
  /** The names that have a value in shared/.env. */
  readonly variables: ReadonlySet<string>;
  /** How its nginx is told to speak HTTP/2, if it can: since 1.25.1 by a directive. */
  readonly http2?: 'flag' | 'directive';
  /** True if the live release has shared/ as its working directory, where it may keep data by relative paths. */
  readonly runsInShared?: boolean;
  readonly hasCron: boolean;
  readonly hasIpv6: boolean;
  readonly logrotateFolder: string | undefined;
}

const PROCESSORS: Readonly<Record<string, string>> = { x86_64: 'x64', amd64: 'x64', aarch64: 'arm64' };
/** FreeBSD's limit, which is below Linux's. */
const MAX_SOCKET_BYTES = 103;
const MAX_FOLDER_BYTES = MAX_SOCKET_BYTES - '/releases/20260101-000000/app.sock'.length;

/** Looks at the server, after running `checks` there. */
export async function survey(job: Job, checks: string[]): Promise<Server> {
  const { facts } = await visit(job, { commands: [...checks, 'survey'].join('\n') });
  const fact = (name: string): string => facts.get(name) ?? '';
  return {
    folder: checkFolder(fact('folder')),
    home: fact('home'),
    user: checkAccount(fact('user')),
    group: checkAccount(fact('group')),
    target: `${fact('system').toLowerCase()}-${PROCESSORS[fact('machine')] ?? fact('machine')}`,
    service: job.environment.service ?? (fact('service') as ServiceKind),
    variables: new Set(fact('variables').split(' ')),
    http2: facts.has('http2') ? http2Of(fact('http2')) : undefined,
    runsInShared: facts.has('in_shared'),
    hasCron: facts.has('cron'),
    hasIpv6: facts.has('ipv6'),
    logrotateFolder: fact('logrotate') || undefined,
  };
}

const http2Of = (banner: string): Server['http2'] =>
  compareVersions(/\d+\.\d+\.\d+/.exec(banner)?.[0] ?? '0', '1.25.1') >= 0 ? 'directive' : 'flag';

function checkFolder(folder: string): string {
  if (!SERVER_PATH.test(folder)) throw new BuildError(`The folder "${folder}" can't be used.`, SERVER_PATH_REMEDY);
  if (Buffer.byteLength(folder) <= MAX_FOLDER_BYTES) return folder;
  throw new BuildError(
    `The folder "${folder}" is too long a path to hold a socket.`,
    `Choose a "folder" of at most ${MAX_FOLDER_BYTES} bytes.`,
  );
}

function checkAccount(name: string): string {
  if (USER.test(name)) return name;
  throw new BuildError(`The user or group "${name}" can't run a service.`, 'Deploy as a user with a plain name.');
}

/** The job with its folder as the server resolved it. */
export function withAbsoluteFolder(job: Job, { folder }: Server): Job {
  return { ...job, environment: { ...job.environment, folder } };
}
