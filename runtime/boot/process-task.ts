// Decides what a process is for: the app, one of its commands, or standing in for `node`.
import { refuse } from '../children/env-files';
import { AS_NODE, EARLIER_NODE_OPTIONS, RESTARTED, type Task, WORKING_FOLDER } from '../children/task';
import { textOf } from '../modules/baked-code';
import { calledName, commandNamed, isCalledByOtherName, linkOfCall } from './command-links';
import type { BootContext } from './context';
import { enterFolder, startUp } from './start-up';

/** A script that compares process.argv[1] with its own path would do nothing if that were a link's. */
function looksForItself({ archive, manifest }: BootContext): boolean {
  const entry = manifest.run === 'command' ? undefined : archive.find(manifest.entry ?? '');
  return (
    entry !== undefined &&
    /\bargv\b/.test(textOf(entry)) &&
    /import\.meta\.(url|filename)|__filename/.test(textOf(entry))
  );
}

/** Sets process.argv[1], and returns the main file. */
function chooseMain(context: BootContext): string {
  const { manifest, places } = context;
  const name = calledName();
  const command = commandNamed(manifest, name);
  // Without an app there is no main file, but cluster needs a name for one.
  const file = places.fileOf(command ?? manifest.entry ?? manifest.appFolder);
  const isLinked = manifest.entry !== undefined && name !== '' && isCalledByOtherName() && !looksForItself(context);
  process.argv[1] = command || isLinked ? places.bakedPath(linkOfCall(context.archive, manifest)) : file;
  return file;
}

function take(variable: string): string | undefined {
  const value = process.env[variable];
  delete process.env[variable];
  return value;
}

/** Undefined if the process has been dealt with in another way. */
export function taskOfProcess(context: BootContext): Task | undefined {
  const { manifest, places, system } = context;
  const mayRestart = manifest.startUp || manifest.nodeOptions.length > 0 || process.env[AS_NODE] !== undefined;
  const given = { args: process.argv.slice(2), env: mayRestart ? { ...process.env } : process.env };
  const isRestarted = take(RESTARTED) !== undefined;
  if (process.env[AS_NODE] === process.execPath) {
    const folder = take(WORKING_FOLDER);
    take(AS_NODE);
    if (folder) enterFolder(places, folder);
    const task = system('children.js').actAsNode(context, given, isRestarted);
    if (task !== 'app') return task;
    places.workingFolder.baked = undefined;
  }
  const hasOptions = manifest.nodeOptions.length > 0 || process.env[EARLIER_NODE_OPTIONS] !== undefined;
  if (hasOptions && !system('children.js').settleNodeOptions(manifest.nodeOptions, given)) return undefined;
  const problem = places.data?.open();
  if (problem) return refuse(problem);
  const before = manifest.startUp && !isRestarted ? { ...process.env } : undefined;
  const { required = [], imported = [], loaders = [] } = startUp(context);
  const mayHaveChanged =
    before &&
    Object.keys(process.env).some(
      (name) => /^(NODE|OPENSSL|SSL|UV)_(?!ENV$|PATH$)/.test(name) && before[name] !== process.env[name],
    );
  if (mayHaveChanged && system('children.js').restartForVariables(before, given, manifest.nodeOptions))
    return undefined;
  // Node has done --require by now, but leaves the rest of the preloads in NODE_OPTIONS to the main script.
  const late = process.env.NODE_OPTIONS?.match(/--(import|require|(experimental-)?loader)|-r\b/)
    ? system('children.js').preloadsInVariable()
    : {};
  return {
    file: chooseMain(context),
    required: [...(late.required ?? []), ...required],
    imported: [...(late.imported ?? []), ...imported],
    loaders: [...(late.loaders ?? []), ...loaders],
  };
}
