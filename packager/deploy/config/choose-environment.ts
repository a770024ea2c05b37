import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { BuildError } from '../../messages/errors';
import { suggest } from './entry';
import type { DeployConfig, Environment } from './types';

const namesOf = (environments: readonly Environment[]): string[] => environments.map(({ name }) => name);

/** `wanted` is a name or a unique prefix of one. Without it, the git branch decides. */
export function chooseEnvironment(config: DeployConfig, wanted: string | undefined): Environment {
  return wanted === undefined ? byBranch(config) : byName(config.environments, wanted);
}

function byName(environments: readonly Environment[], wanted: string): Environment {
  const matches = environments.filter(({ name }) => wanted !== '' && name.startsWith(wanted));
  const chosen = matches.length === 1 ? matches[0] : matches.find(({ name }) => name === wanted);
  if (chosen) return chosen;
  if (matches.length > 0) {
    throw new BuildError(`"${wanted}" could mean ${namesOf(matches).join(' or ')}.`, 'Type more of the name.');
  }
  throw new BuildError(`There is no environment "${wanted}".`, suggest(wanted, namesOf(environments)));
}

function byBranch({ file, environments }: DeployConfig): Environment {
  const [first] = environments;
  if (first && environments.length === 1 && !first.branch) return first;
  const remedy = `Name one with --env: ${namesOf(environments).join(', ')}.`;
  const current = currentBranch(path.dirname(file));
  if (!current) throw new BuildError('No git branch is checked out to choose the environment.', remedy);
  const matches = environments.filter(({ name, branch }) => (branch ?? name) === current);
  if (matches[0] && matches.length === 1) return matches[0];
  const count = matches.length === 0 ? 'No' : 'More than one';
  throw new BuildError(`${count} environment has the branch "${current}".`, remedy);
}

function currentBranch(cwd: string): string | undefined {
  const { stdout } = spawnSync('git', ['symbolic-ref', '--quiet', 'HEAD'], { cwd, encoding: 'utf8' });
  // CI checks out a commit, and names its branch in a variable.
  const reference = stdout?.trim() || process.env.GITHUB_REF;
  return reference?.match(/^refs\/heads\/(.+)/)?.[1] ?? process.env.CI_COMMIT_BRANCH;
}
