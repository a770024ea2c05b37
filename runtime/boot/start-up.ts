// Does what `npm start`, --node-option and --env ask for before the main module runs.
import Module from 'node:module';
import { expand, expandAll, type Preload } from '../archive/start-up';
import { readEnvFiles } from '../children/env-files';
import type { Task } from '../children/task';
import type { Context } from '../modules/context';
import type { Places } from '../modules/places';

export function enterFolder(places: Places, folder: string): void {
  const inside = places.archivePath(folder);
  places.workingFolder.enter(folder);
  if (inside !== undefined && places.data?.holds(inside) && places.data.exists)
    places.workingFolder.follow(places.data.plainPlace(inside));
}

function preloadsOf({ places }: Context, preloads: readonly Preload[]): Task {
  const named = (wanted: Preload['flag']): string[] =>
    preloads
      .filter(({ flag }) => flag === wanted)
      .map(({ flag, specifier, path: inside }) => {
        const url: typeof import('node:url') = require('node:url');
        const file = inside && places.fileOf(inside);
        const name = !file ? specifier : flag === '--require' ? file : url.pathToFileURL(file).href;
        // That is how a forked child learns of it.
        process.execArgv.push(flag, name);
        return name;
      });
  return { required: named('--require'), loaders: named('--loader'), imported: named('--import') };
}

/** Returns the modules to load first. */
export function startUp(context: Context): Task {
  const { manifest, places } = context;
  if (manifest.run === 'start') {
    process.env.INIT_CWD = process.cwd();
    process.env.PWD = places.bakedPath(manifest.appFolder);
    enterFolder(places, process.env.PWD);
  }
  if (!manifest.startUp) return {};
  const { defaults, variables, envFiles, preloads, args } = manifest.startUp;
  const { NODE_PATH } = process.env;
  const withDefaults = (): NodeJS.ProcessEnv => ({ ...defaults, ...process.env });
  process.argv.splice(2, 0, ...expandAll(args, withDefaults()));
  for (const [name, value] of variables) process.env[name] = expand(value, withDefaults());
  if (envFiles.length > 0) readEnvFiles(context, envFiles);
  for (const [name, value] of Object.entries(defaults)) process.env[name] ??= value;
  if (process.env.NODE_PATH !== NODE_PATH) (Module as unknown as { _initPaths(): void })._initPaths();
  return preloadsOf(context, preloads);
}
