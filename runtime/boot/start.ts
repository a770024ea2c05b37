// The loader's entry: opens the archive, puts it behind `require`, and runs what this process or thread is for.
import { MANIFEST_PATH, type Manifest } from '../archive/manifest';
import { openArchive } from '../archive/reader';
import { AS_NODE, EARLIER_NODE_OPTIONS, type Task, WORKING_FOLDER } from '../children/task';
import type { EsmLoader } from '../esm';
import { HOST_KEY, type Host } from '../host';
import { BakedCode } from '../modules/baked-code';
import { hookCommonJs } from '../modules/commonjs';
import { Places } from '../modules/places';
import { Builtins } from './builtins';
import type { BootContext } from './context';
import { runTask } from './run-task';
import { enterFolder, refuse, startUp } from './start-up';
import { systemLoader } from './system';

function createContext(memory: ArrayBuffer, bootSource: string, startFolder?: string): BootContext {
  const archive = openArchive((offset, length) => Buffer.from(memory, offset, length));
  const manifest: Manifest = JSON.parse(String(archive.find(MANIFEST_PATH)?.stored()));
  const system = systemLoader(archive, (id) => builtins.load(id));
  const places = new Places(archive, manifest, system, startFolder);
  let esm: EsmLoader | undefined;
  const context: BootContext = {
    archive,
    manifest,
    places,
    system,
    bootSource,
    code: new BakedCode(archive, places, system, manifest.entry),
    esm: () => (esm ??= new (system('esm.js').EsmLoader)(context)),
    builtin: (id) => builtins.load(id),
    prepareAllBuiltins: () => builtins.prepareAll(),
  };
  const builtins = new Builtins(context);
  builtins.watchShortcuts();
  hookCommonJs(context, builtins);
  return context;
}

/** Undefined if the process has been dealt with in another way. */
function taskOfProcess(context: BootContext): Task | undefined {
  const { manifest, places, system } = context;
  const asNode = process.env[AS_NODE] === process.execPath;
  const restarted = process.env[EARLIER_NODE_OPTIONS] !== undefined;
  if (restarted || manifest.nodeOptions.length > 0) {
    const mayGoOn = system('children.js').settleNodeOptions(manifest.nodeOptions, asNode);
    if (!mayGoOn) return undefined;
  }
  if (asNode) {
    const folder = process.env[WORKING_FOLDER];
    delete process.env[WORKING_FOLDER];
    if (folder) enterFolder(places, folder);
    return system('children.js').actAsNode();
  }
  const problem = places.data?.open();
  if (problem) return refuse(problem);
  const preloads = startUp(context);
  // Without an app there is no main file, but cluster needs a name for one.
  const file = places.fileOf(manifest.entry ?? manifest.appFolder);
  process.argv[1] = file;
  return { file, ...preloads };
}

export function start(memory: ArrayBuffer, bootSource: string, workerTask?: Task): void {
  const context = createContext(memory, bootSource, workerTask?.startFolder);
  const { archive, manifest, places } = context;
  const host: Host = { archive, appFolder: places.bakedPath(manifest.appFolder), spa: manifest.spa };
  Object.defineProperty(process, HOST_KEY, { value: host });
  if (workerTask?.workingFolder) places.workingFolder.enter(workerTask.workingFolder);
  const task = workerTask ?? taskOfProcess(context);
  if (!task) return;
  if (workerTask?.file) context.system('children.js').actAsFileWorker(workerTask.file);
  if (!manifest.entry && task.file === host.appFolder) context.system('serve-assets.js');
  else runTask(context, task);
}
