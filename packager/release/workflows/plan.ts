import path from 'node:path';
import { parseVersion } from '../../executable/node/resolve-version';
import { parseTargets, type Target } from '../../executable/node/target';
import { endOfLifeWarning, majorOf } from '../../executable/node/version';
import { BuildError } from '../../messages/errors';
import type { Reporter } from '../../messages/reporter';
import { readProject } from './project';
import { checkText, shellLine } from './quote';

/** Not "dist", which is where many projects build their assets. */
export const RELEASE_FOLDER = 'release';

export interface Deployment {
  readonly environment: string;
  readonly branch: string;
  readonly url: string | undefined;
  /** The variables that come from the CI's secrets. */
  readonly secrets: readonly string[];
  readonly command: string;
}

/** What the generated files do, whatever their format. Commands are ready for a POSIX shell. */
export interface Plan {
  /** Exact, a major, or "lts". */
  readonly nodeVersion: string;
  readonly targets: readonly Target[];
  readonly setUp: readonly string[];
  readonly test: string;
  /** Still without targets and output. */
  readonly build: string;
  /** For all targets, without archives. */
  readonly buildRelease: string;
  readonly smokeArguments: readonly string[];
  readonly deployments: readonly Deployment[];
}

/** What deploy.yml says, as far as a job needs it. */
interface DeploySettings {
  readonly environments: readonly { readonly name: string; readonly branch?: string; readonly url?: URL }[];
  readonly variables: readonly { readonly name: string; readonly generated: boolean }[];
}

/** What the user asked for. */
export interface PlanRequest {
  readonly app: string | undefined;
  readonly assets: readonly string[];
  readonly include: readonly string[];
  readonly buildFlags: readonly string[];
  readonly targets: string[] | undefined;
  readonly nodeVersion: string | undefined;
  readonly testCommand: string | undefined;
  readonly smokeArguments: readonly string[];
  readonly deploy: DeploySettings | undefined;
}

/** Other machines have the project's folder and nothing else. */
function insideProject(written: string): string {
  const relative = path.relative('.', written);
  if (relative.split(path.sep)[0] === '..' || path.isAbsolute(relative)) {
    throw new BuildError(
      `"${written}" is outside this folder, so other machines won't have it.`,
      'Run baked-pack generate at the top of the repository.',
    );
  }
  // An asset folder may have a prefix behind it, which must stay as it is.
  const [, place = '', prefix = ''] = /^(.[\s\S]+?)(:\/[\s\S]*)?$/.exec(written) ?? [written, written];
  const portable = path.relative('.', place).replaceAll(path.sep, '/') || '.';
  return (portable.startsWith('-') ? `./${portable}` : portable) + prefix;
}

function planDeployments({ environments, variables }: DeploySettings, bakedPack: string): Deployment[] {
  return environments.map(({ name, branch = name, url }) => ({
    environment: name,
    branch: checkText(branch),
    url: url?.href,
    secrets: variables.filter(({ generated }) => !generated).map((variable) => variable.name),
    command: `${bakedPack} ${shellLine(['deploy', '--env', name])}`,
  }));
}

function defaultNodeVersion(): string {
  return endOfLifeWarning(process.versions.node) ? 'lts' : String(majorOf(process.versions.node));
}

export function makePlan(request: PlanRequest, reporter: Reporter): Plan {
  const app = request.app === undefined ? undefined : insideProject(request.app);
  const { settings, bakedPack, setUp, test } = readProject(app, reporter);
  const folders = (['assets', 'include'] as const).flatMap((flag) =>
    request[flag].flatMap((folder) => [`--${flag}`, insideProject(folder)]),
  );
  const subject = app === undefined ? [] : [app];
  const build = `${bakedPack} ${shellLine(['build', ...subject, ...folders, ...request.buildFlags])}`;
  const targetNames = request.targets ?? [settings.target ?? 'all'].flat().map(String);
  const targetFlags = targetNames.flatMap((name) => ['--target', name]);
  const nodeVersion = request.nodeVersion ?? settings.nodeVersion ?? defaultNodeVersion();
  const ownTest = request.testCommand;
  return {
    nodeVersion: parseVersion(String(nodeVersion)),
    targets: parseTargets(targetNames),
    setUp,
    test: ownTest === undefined ? test : checkText(ownTest),
    build,
    buildRelease: `${build} ${shellLine([...targetFlags, '--out-dir', RELEASE_FOLDER])}`,
    smokeArguments: request.smokeArguments,
    deployments: request.deploy ? planDeployments(request.deploy, bakedPack) : [],
  };
}
