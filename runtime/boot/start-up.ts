// Does what `npm start`, --node-option and --env ask for before the main module runs.
import Module from 'node:module';
import path from 'node:path';
import { expand, expandAll, type Preload, type StartUp } from '../archive/start-up';
import type { Task } from '../children/task';
import type { Context } from '../modules/context';
import type { Places } from '../modules/places';

/** Node's own, for a missing --env-file. */
const INVALID_ARGUMENT = 9;

export function refuse(problem: string, status = 1): never {
  process.stderr.write(`error: ${problem}\n`);
  process.exit(status);
}

export function enterFolder(places: Places, folder: string): void {
  const inside = places.archivePath(folder);
  places.workingFolder.enter(folder);
  if (inside !== undefined && places.data?.holds(inside) && places.data.exists)
    places.workingFolder.follow(places.data.plainPlace(inside));
}

/** As for Node, the last file wins, and the real environment over all of them. */
function readEnvFiles(context: Context, files: StartUp['envFiles']): void {
  const fs = context.builtin('node:fs') as typeof import('node:fs');
  const util: typeof import('node:util') = require('node:util');
  for (const { file, isOptional } of files.toReversed()) {
    if (fs.existsSync(file)) {
      const text = fs.readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
      for (const [name, value] of Object.entries(util.parseEnv(text))) process.env[name] ??= value;
    } else if (!isOptional) {
      const { data, workingFolder } = context.places;
      const place = path.resolve((workingFolder.baked && data?.folder) ?? '', file);
      refuse(
        `The program reads its settings from "${file}", which was not found.\n  Write them to "${place}".`,
        INVALID_ARGUMENT,
      );
    }
  }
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
