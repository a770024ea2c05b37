import path from 'node:path';
import type { Arguments } from '../../cli/command';
import { CONFIG_NAME, readDeployConfig } from '../../deploy/config/read-config';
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

function planDeployments(bakedPack: string): Deployment[] {
  const { environments, variables } = readDeployConfig(path.resolve(CONFIG_NAME));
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

export function makePlan(writtenApp: string | undefined, args: Arguments, reporter: Reporter): Plan {
  const app = writtenApp === undefined ? undefined : insideProject(writtenApp);
  const { settings, bakedPack, setUp, test } = readProject(app, reporter);
  const folders = ['assets', 'include'].flatMap((flag) =>
    (args.list(flag) ?? []).flatMap((folder) => [`--${flag}`, insideProject(folder)]),
  );
  const subject = app === undefined ? [] : [app];
  const build = `${bakedPack} ${shellLine(['build', ...subject, ...folders, ...args.rest])}`;
  const targetNames = args.list('target') ?? [settings.target ?? 'all'].flat().map(String);
  const targetFlags = targetNames.flatMap((name) => ['--target', name]);
  const nodeVersion = args.text('node-version') ?? settings.nodeVersion ?? defaultNodeVersion();
  const ownTest = args.text('test-command');
  return {
    nodeVersion: parseVersion(String(nodeVersion)),
    targets: parseTargets(targetNames),
    setUp,
    test: ownTest === undefined ? test : checkText(ownTest),
    build,
    buildRelease: `${build} ${shellLine([...targetFlags, '--out-dir', RELEASE_FOLDER])}`,
    smokeArguments: args.list('smoke-arg') ?? [],
    deployments: args.isOn('deploy') ? planDeployments(bakedPack) : [],
  };
}
