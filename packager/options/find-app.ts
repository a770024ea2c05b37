// Decides what the executable runs, and in which of the three ways.
import fs from 'node:fs';
import path from 'node:path';
import type { WayToRun } from '../../runtime/archive/manifest';
import type { JsonObject } from '../disk/json-file';
import { statOf } from '../disk/paths';
import { BuildError } from '../messages/errors';
import { shownPath } from '../messages/shown-path';
import { type Framework, frameworkOf } from './frameworks';
import {
  commandsOf,
  fileAt,
  isHome,
  mainFileIn,
  noMainFile,
  packageJsonIn,
  projectFolderOf,
  sourceFileIn,
} from './main-file';
import { mustExist } from './missing-path';
import { NotUnderstood, plainText } from './shell-words';
import { type Started, scriptIn, understandCommand, understandScript } from './start-script';

export interface App {
  readonly entry: string;
  /** The folder of its package.json, or with none of its own the folder that was named. */
  readonly folder: string;
  readonly json: JsonObject;
  /** False for a script with no package.json of its own, whose neighbours are not the app's. */
  readonly isProject: boolean;
  readonly run: WayToRun;
  readonly framework?: Framework;
  /** For a package with several commands: the main file of each. */
  readonly bins?: Record<string, string>;
  /** What the start script says, if the app is run by it. */
  readonly started?: Started;
  /** The start script. An app that isn't run by it has it only if it does more than run the main file. */
  readonly script?: { readonly name: string; readonly text: string };
}

/** A project whose build makes only files for a browser. */
export interface BuiltSite {
  readonly site: string;
  readonly json: JsonObject;
  readonly isSpa: boolean;
}

const RUN_BUILD = 'Run "npm run build" first, or name the file to run: baked-pack build FILE';
const NAME_FILE = 'Name the file to run, as in "baked-pack build server.js", or add a simpler "start:prod" script.';

function appAt(entry: string, from: string, run: WayToRun, more?: Partial<App>): App {
  const found = projectFolderOf(from);
  const folder = found ?? from;
  const json = packageJsonIn(folder);
  const isProject = found !== undefined && !isHome(folder);
  return { entry: fs.realpathSync(entry), folder, json, isProject, run, framework: frameworkOf(json), ...more };
}

function startScriptIn(folder: string): App['script'] {
  const name = ['start:prod', 'start'].find((candidate) => scriptIn(folder, candidate));
  return name ? { name, text: scriptIn(folder, name) as string } : undefined;
}

function explaining<Value>(folder: string, text: string, understand: () => Value): Value {
  try {
    return understand();
  } catch (cause) {
    if (!(cause instanceof NotUnderstood)) throw cause;
    const origin = shownPath(path.join(folder, 'package.json'));
    throw new BuildError(
      `The start script of "${origin}" can't be baked: it ${cause.message}.\n    ${text}`,
      NAME_FILE,
    );
  }
}

function siteIn(folder: string, pattern: string): string | undefined {
  const [before = '', after] = pattern.split('*');
  const parent = path.join(folder, before);
  const names = after === undefined || !statOf(parent)?.isDirectory() ? [''] : fs.readdirSync(parent).sort();
  return names
    .map((name) => path.join(parent, name, after ?? ''))
    .find((site) => statOf(path.join(site, 'index.html')));
}

function builtBy(framework: Framework, folder: string, script?: App['script'], said?: Started): App | BuiltSite {
  const { servers = [], sites = [], command, name, isSpa = false } = framework;
  const site = sites.map((pattern) => siteIn(folder, pattern)).find(Boolean);
  const server = servers.map((file) => path.join(folder, file)).find(statOf);
  // What `next build` exports can't be served by `next start`.
  if (site && (!server || command)) return { site, json: packageJsonIn(folder), isSpa };
  if (!server) {
    const places = [...servers, ...sites].map((place) => `"${shownPath(path.join(folder, place))}"`);
    throw new BuildError(`This ${name} project has not been built: there is no ${places.join(' or ')}.`, RUN_BUILD);
  }
  const launched = command ? explaining(folder, command, () => understandCommand(folder, command)) : undefined;
  const started = launched ? { ...(said ?? launched), program: launched.program, args: launched.args } : said;
  return appAt(launched?.program ?? server, folder, 'start', { started, script });
}

function byScript(folder: string, script: NonNullable<App['script']>, file?: string): App | BuiltSite {
  const started = explaining(folder, script.text, () => understandScript(folder, script.name));
  const framework = frameworkOf(packageJsonIn(started.folder));
  if (file && !handsOver(started, file)) {
    const kept = started.isLauncher || !started.program ? undefined : { started, script };
    return appAt(file, folder, 'start', kept);
  }
  if (!started.program) return builtBy(framework as Framework, started.folder, script, started);
  const { program } = started;
  if (!statOf(program)?.isFile()) {
    // A build such as Adonis' makes a copy of the project, in which the script is meant to run.
    const copy = path.join(started.folder, 'build');
    const isCopy =
      scriptIn(copy, script.name) === script.text && fileAt(path.join(copy, path.relative(folder, program)));
    if (isCopy) return byScript(copy, script);
    throw new BuildError(`The start script runs "${shownPath(program)}", which does not exist.`, RUN_BUILD);
  }
  if (framework?.command && script.text.includes(framework.command)) {
    const built = builtBy(framework, started.folder);
    if ('site' in built) return built;
  }
  if (projectFolderOf(started.folder) !== started.folder && started.folder !== folder) {
    explaining(folder, script.text, () => {
      throw new NotUnderstood(`enters "${shownPath(started.folder)}", which has no package.json of its own`);
    });
  }
  return appAt(program, started.folder, 'start', { started, script });
}

const handsOver = ({ isLauncher, args, folder }: Started, file: string): boolean =>
  isLauncher && args.some((word) => fileAt(path.resolve(folder, plainText(word) || '\0')) === file);

/** As `npm start` would. `file` takes the place of the script's own program. */
function byStart(folder: string, file?: string): App | BuiltSite {
  const script = startScriptIn(folder);
  if (script) return byScript(folder, script, file);
  const main = file ?? mainFileIn(folder, false) ?? fileAt(path.join(folder, 'server.js'));
  if (main) return appAt(main, folder, 'start');
  const framework = frameworkOf(packageJsonIn(folder));
  if (framework?.devServer) return builtBy(framework, folder);
  const source = sourceFileIn(folder) ?? mainFileIn(folder, true);
  if (!source) throw noMainFile(folder);
  return appAt(source, folder, 'start');
}

/** As `node FILE` would, or as the command that the file is. `named` is the folder whose main file it is. */
function byFile(file: string, named?: string): App {
  const isWholePackage = named !== undefined;
  const app = appAt(file, named ?? path.dirname(file), 'script');
  const commands = Object.entries(commandsOf(app.json)).flatMap(([name, written]) => {
    const found = fileAt(path.resolve(app.folder, written));
    return found ? [[name, fs.realpathSync(found)] as const] : [];
  });
  const files = new Set(commands.map(([, found]) => found));
  const isInstalled = /[\\/]node_modules[\\/]/.test(app.folder);
  const script = isInstalled ? undefined : startScriptIn(app.folder);
  const started = script && attempt(app.folder, script.name);
  // A file that is named beside the start script is another program, or the source of the same one.
  const program = started?.program;
  const isSame = program !== undefined && statOf(program) !== undefined && fs.realpathSync(program) === app.entry;
  if (files.has(app.entry) || isInstalled)
    return {
      ...app,
      run: 'command',
      bins: isWholePackage && files.size > 1 ? Object.fromEntries(commands) : undefined,
      script: isSame ? script : undefined,
    };
  if (!started) return { ...app, script };
  if (isWholePackage && handsOver(started, app.entry)) return byScript(app.folder, script) as App;
  const { variables, args, skipped, node } = started;
  const isPlain = [variables, args, skipped, ...Object.values(node)].every((list) => list.length === 0);
  return { ...app, script: (isSame ? !isPlain : isWholePackage) ? script : undefined };
}

function attempt(folder: string, script: string): Started | undefined {
  try {
    return understandScript(folder, script);
  } catch (error) {
    if (error instanceof NotUnderstood) return undefined;
    throw error;
  }
}

/** With no APP, it is the project around the working directory. */
export function findApp(given: string | undefined, start: boolean | undefined): App | BuiltSite {
  if (given === undefined) {
    const here = fs.realpathSync(process.cwd());
    const found = projectFolderOf(here);
    const folder = found && !isHome(found) ? found : here;
    const isCommand = Object.keys(commandsOf(packageJsonIn(folder))).length > 0;
    if (found === folder || fileAt(path.join(folder, 'server.js'))) return findApp(folder, start ?? !isCommand);
    throw new BuildError(
      'There is nothing to build: no package.json is here.',
      'Run this in a project, or name an app, a folder of assets, or both: baked-pack build ./app --assets ./public',
    );
  }
  const isFolder = mustExist(given, 'The app').isDirectory();
  const real = fs.realpathSync(given);
  if (!isFolder) return start ? byStart(projectFolderOf(path.dirname(real)) ?? path.dirname(real), real) : byFile(real);
  if (start) return byStart(real);
  const json = packageJsonIn(real);
  const main = mainFileIn(real, true) ?? (frameworkOf(json)?.sites ? undefined : sourceFileIn(real));
  if (main) return byFile(main, real);
  if (Object.keys(commandsOf(json)).length > 0) throw noMainFile(real);
  return byStart(real);
}
