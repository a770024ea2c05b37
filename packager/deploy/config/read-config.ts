import fs from 'node:fs';
import path from 'node:path';
import { isObject, readJsonFile } from '../../disk/json-file';
import { BuildError } from '../../messages/errors';
import { Entry } from './entry';
import { readEnvironment } from './environment';
import type { DeployConfig, Environment, Timeouts } from './types';
import { checkName, readLocalPath } from './values';
import { readVariables } from './variables';

export const CONFIG_NAME = 'deploy.yml';

const KEYS = [
  ...['name', 'app', 'assets', 'keep', 'args', 'health', 'port', 'start', 'overlap', 'migrate', 'crontab'],
  ...['timeouts', 'variables', 'environments'],
] as const;

const KEEP = { usual: 5, max: 1000 };
const DEFAULT_TIMEOUTS: Timeouts = { migrate: 600, start: 30, drain: 30, stop: 30 };
const SECONDS_IN_A_DAY = 86_400;

/** Throws a BuildError that gives the line of a mistake. */
export function readDeployConfig(file: string): DeployConfig {
  if (!fs.existsSync(file)) {
    throw new BuildError(`"${file}" does not exist.`, 'Write it as docs/deploy.md shows, or name it with --config.');
  }
  const base = path.dirname(path.resolve(file));
  const root = Entry.read(file);
  const settings = root.settings(KEYS);
  const nameEntry = settings.name ?? root.lacks('name', 'shop');
  const name = checkName(nameEntry, nameEntry.text());
  const assets = settings.assets?.list().map((item) => item.text()) ?? [];
  const onlyAssets = assets.length > 0 && !settings.app;
  return {
    file: path.resolve(file),
    name,
    app: onlyAssets ? undefined : (readLocalPath(settings.app, base) ?? usualApp(base)),
    start: settings.start?.boolean(),
    overlap: settings.overlap?.boolean(),
    port: settings.port?.integer(1, 65_535),
    assets,
    keep: settings.keep?.integer(1, KEEP.max) ?? KEEP.usual,
    args: settings.args?.list().map((item) => item.text()) ?? [],
    health: settings.health?.matching(/^\/[!-~]*$/, 'Give a path such as /health, with escapes as in a URL.'),
    migrate: settings.migrate?.text(),
    crontab: readLocalPath(settings.crontab, base),
    timeouts: readTimeouts(settings.timeouts),
    variables: readVariables(settings.variables),
    environments: readEnvironments(settings.environments ?? root.lacks('environments', '...'), name, base),
  };
}

function usualApp(base: string): string {
  const file = path.join(base, 'package.json');
  const options = fs.existsSync(file) ? readJsonFile(file)['baked-pack'] : undefined;
  return isObject(options) && typeof options.app === 'string' ? path.resolve(base, options.app) : base;
}

function readTimeouts(entry: Entry | undefined): Timeouts {
  const settings = entry?.settings(['migrate', 'start', 'drain', 'stop']);
  const read = (key: keyof Timeouts): number => settings?.[key]?.integer(1, SECONDS_IN_A_DAY) ?? DEFAULT_TIMEOUTS[key];
  return { migrate: read('migrate'), start: read('start'), drain: read('drain'), stop: read('stop') };
}

function readEnvironments(entry: Entry, appName: string, base: string): Environment[] {
  const places = new Map<string, string>();
  const environments = [...entry.entries().values()].map((item) => {
    const environment = readEnvironment(item, appName, base);
    const { host, port, folder, user } = environment;
    const place = JSON.stringify([host, port, folder, folder.startsWith('/') || user]);
    const other = places.get(place);
    if (other) item.fail(`"${item.key}" has the host and folder of "${other}".`, 'Give each a folder of its own.');
    places.set(place, item.key);
    return environment;
  });
  return environments.length > 0 ? environments : entry.fail('There are no environments.', 'Add one.');
}
