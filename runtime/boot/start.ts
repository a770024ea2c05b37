// The loader's entry: opens the archive, puts it behind `require`, and runs what this process or thread is for.
import path from 'node:path';
import { MANIFEST_PATH, type Manifest } from '../archive/manifest';
import { openArchive } from '../archive/reader';
import { FORMER_PATH, type Task } from '../children/task';
import type { EsmLoader } from '../esm';
import { HOST_KEY, type Host } from '../host';
import { BakedCode } from '../modules/baked-code';
import { hookCommonJs } from '../modules/commonjs';
import { NodeModule } from '../modules/node-module';
import { Places } from '../modules/places';
import { Builtins } from './builtins';
import { withCommandLinks } from './command-links';
import type { BootContext } from './context';
import { taskOfProcess } from './process-task';
import { runTask } from './run-task';
import { systemLoader } from './system';

function createContext(memory: ArrayBuffer, bootSource: string, startFolder?: string): BootContext {
  const stored = openArchive((offset, length) => Buffer.from(memory, offset, length));
  const manifest: Manifest = JSON.parse(String(stored.find(MANIFEST_PATH)?.stored()));
  const archive = withCommandLinks(stored, manifest);
  const system = systemLoader(archive, (id) => builtins.load(id));
  const places = new Places(archive, manifest, system, startFolder);
  const { register, registerHooks } = NodeModule as unknown as BootContext['hooksOfNode'];
  let esm: EsmLoader | undefined;
  const context: BootContext = {
    archive,
    manifest,
    places,
    system,
    bootSource,
    code: new BakedCode(archive, places, system, manifest),
    compileByNode: NodeModule.prototype._compile,
    hooksOfNode: { register, registerHooks },
    hasRequireHooks: false,
    preloads: {},
    isReadingPatched: () => builtins.isReadingPatched(),
    esm: () => (esm ??= new (system('esm.js').EsmLoader)(context)),
    builtin: (id) => builtins.load(id),
    prepareAllBuiltins: () => builtins.prepareAll(),
  };
  const builtins = new Builtins(context);
  builtins.watchShortcuts();
  hookCommonJs(context, builtins);
  return context;
}

export function start(memory: ArrayBuffer, bootSource: string, workerTask?: Task): void {
  const formerPath = workerTask ? workerTask.execPath : process.env[FORMER_PATH];
  if (formerPath) process.execPath = formerPath;
  delete process.env[FORMER_PATH];
  const context = createContext(memory, bootSource, workerTask?.startFolder);
  const { archive, manifest, places } = context;
  const host: Host = { archive, appFolder: places.bakedPath(manifest.appFolder), spa: manifest.spa };
  Object.defineProperty(process, HOST_KEY, { value: host });
  if (workerTask?.workingFolder) places.workingFolder.enter(workerTask.workingFolder);
  if (manifest.pkg) {
    const entrypoint = places.bakedPath(manifest.entry ?? manifest.appFolder);
    Object.assign(process, { pkg: { entrypoint, defaultEntrypoint: entrypoint } });
  }
  if (workerTask?.isForHooks) {
    context.esm().serveHooks();
    return;
  }
  const task = workerTask ?? taskOfProcess(context);
  if (!task) return;
  const { BAKED_PACK_SOCKET: socketFile, BAKED_PACK_MOVE_PORT: port } = process.env;
  if (socketFile && port) {
    const { moveListenerTo, listWritesIn } = context.system('seldom.js');
    moveListenerTo(socketFile, port);
    places.onWrite = listWritesIn(path.dirname(socketFile));
  }
  if (workerTask?.file) context.system('children.js').actAsFileWorker(workerTask.file);
  if (!manifest.entry && task.file === host.appFolder) context.system('serve-assets.js');
  else runTask(context, task);
}
