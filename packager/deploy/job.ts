import type { Terminal } from '../messages/reporter';
import type { DeployConfig, Environment } from './config/types';

/** What every action works on. */
export interface Job {
  readonly config: DeployConfig;
  readonly environment: Environment;
  readonly terminal: Terminal;
  readonly sshConfig: string | undefined;
  /** To deploy in place of a new build. */
  readonly executable: string | undefined;
  readonly node: string | undefined;
}

export function destination({ user, host }: Environment): string {
  return user ? `${user}@${host}` : host;
}
