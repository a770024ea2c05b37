// Joins what the start script, --node-option and --env say should happen before the main file runs.
import path from 'node:path';
import type { Preload, StartUp } from '../../runtime/archive/start-up';
import { isObject } from '../disk/json-file';
import { withSlashes } from '../disk/paths';
import { BuildError } from '../messages/errors';
import { namesPath } from './check';
import type { App } from './find-app';
import { fileAt } from './main-file';
import { RUNS_NO_FILE, sortNodeArguments } from './node-arguments';

/** What npm tells a script, of those variables that name nothing on the builder's machine. */
function npmVariables({ json, script }: App): Record<string, string> {
  const config = Object.entries(isObject(json.config) ? json.config : {});
  const all = [
    ['npm_lifecycle_event', script?.name ?? 'start'],
    ['npm_package_name', json.name],
    ['npm_package_version', json.version],
    ...config.map(([name, value]) => [`npm_package_config_${name}`, value]),
  ];
  const plain = all.filter(([, value]) => value !== undefined && typeof value !== 'object');
  return Object.fromEntries(plain.map(([name, value]) => [name, value === false ? '' : String(value)]));
}

/** A path in a flag is written from the working directory, and one in package.json from the app's folder. */
function fromApp(preload: Preload, app: App | undefined): Preload {
  if (!app) throw new BuildError(`There is no app to load "${preload.specifier}" into.`, 'Name the app too.');
  const file = namesPath(preload.specifier) ? fileAt(path.resolve(preload.specifier)) : undefined;
  return file ? { ...preload, specifier: `./${withSlashes(path.relative(app.folder, file))}` } : preload;
}

export function resolveStartUp(
  app: App | undefined,
  written: readonly string[],
  env: Record<string, string>,
): { startUp: StartUp; nodeOption: string[] } {
  const flags = sortNodeArguments(written);
  for (const option of flags.options) {
    if (RUNS_NO_FILE.test(option))
      throw new BuildError(`The Node option "${option}" can't be baked in.`, "Put that code in the app's main file.");
    if (!option.startsWith('--'))
      throw new BuildError(
        `"${option}" is no option of Node.`,
        'Write it whole: --node-option=--max-old-space-size=4096',
      );
  }
  const { variables = [], args = [], node } = app?.started ?? {};
  return {
    nodeOption: [...(node?.options ?? []), ...flags.options],
    startUp: {
      defaults: { ...(app?.run === 'start' && npmVariables(app)), ...env },
      variables,
      envFiles: [...(node?.envFiles ?? []), ...flags.envFiles],
      preloads: [...(node?.preloads ?? []), ...flags.preloads.map((preload) => fromApp(preload, app))],
      args,
    },
  };
}
