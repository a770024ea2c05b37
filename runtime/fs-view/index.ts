// Makes baked files readable through node:fs. Each function has one route, which decides from the arguments whether
// the view or Node answers; the synchronous, callback and promise forms are made from that.
// `import fs = require` is deliberate: a default import makes each module copy all of fs at start-up.
import fs = require('node:fs');

import { syncBuiltinESMExports } from 'node:module';
import type { Archive } from '../archive/types';
import { toOptions } from './arguments';
import { copyRoutes } from './copy-routes';
import { descriptorRoutes } from './descriptor-routes';
import { envFileRoute } from './env-file';
import { FileHandle } from './file-handle';
import { folderRoutes } from './folder-routes';
import { intercept, patchCallback, patchPromise, patchSync } from './forms';
import { Locator, type Surroundings } from './locator';
import { blobRoute, opening, readRoutes, realPathRoute } from './read-routes';
import { removeRoutes } from './remove-routes';
import type { Route } from './route';
import { promisesWatchRoute, watchRoutes } from './watchers';
import { patchWorkingFolder } from './working-folder';
import { writeRoutes } from './write-routes';

const pathRoutes = { ...readRoutes, ...folderRoutes, ...copyRoutes, ...writeRoutes, ...removeRoutes };
const nativeRealPath = realPathRoute('realpath');

let installed: Locator | undefined;
let hasPromisesView = false;

function patchFunctions(locator: Locator): void {
  patchCallback(fs.realpath, 'native', nativeRealPath, locator);
  patchSync(fs.realpathSync, 'native', nativeRealPath, locator);
  for (const [name, route] of Object.entries({ ...pathRoutes, ...descriptorRoutes })) {
    patchCallback(fs, name, route, locator);
    patchSync(fs, `${name}Sync`, route, locator);
  }
  for (const [name, route] of Object.entries(watchRoutes)) patchSync(fs, name, route, locator);

  patchSync(fs, 'openAsBlobSync', blobRoute, locator);
  intercept(fs, 'openAsBlob', (args, callOriginal) => {
    const job = blobRoute(args, locator);
    return job ? Promise.resolve(job('sync')) : callOriginal();
  });
  // Streams of a path or a descriptor call the functions above.
  intercept(fs, 'createReadStream', (args, callOriginal) => {
    const options: { fd?: unknown } = toOptions(args[1]) as object;
    return options.fd instanceof FileHandle ? options.fd.createReadStream(options) : callOriginal();
  });
}

/** Loading fs/promises takes milliseconds, so it is patched only when something is about to use it. */
function patchPromisesOnUse(): void {
  const property = Object.getOwnPropertyDescriptor(fs, 'promises');
  function get(): typeof fs.promises {
    installPromisesView();
    return property?.get?.call(fs);
  }
  Object.defineProperty(fs, 'promises', { ...property, get });
  // Node's glob is written on top of fs and fs/promises, and takes their functions when it is first loaded.
  for (const name of ['glob', 'globSync']) {
    intercept(fs, name, (_args, callOriginal) => {
      installPromisesView();
      return callOriginal();
    });
  }
}

export function installFsView(archive: Archive, surroundings: Surroundings): void {
  if (installed) return;
  installed = new Locator(archive, surroundings);
  patchFunctions(installed);
  patchPromisesOnUse();
  patchWorkingFolder(installed);
  patchSync(process, 'loadEnvFile', envFileRoute, installed);
  syncBuiltinESMExports();
}

/** Lets a function of fs/promises take a baked FileHandle in place of a path. */
function orHandle(name: 'readFile' | 'writeFile' | 'appendFile'): Route {
  return (args, locator) => {
    const [handle, options] = args;
    return handle instanceof FileHandle ? () => handle[name](options) : pathRoutes[name]?.(args, locator);
  };
}

/** Call it after `installFsView`, before anything loads fs/promises by that name. */
export function installPromisesView(): void {
  if (!installed || hasPromisesView) return;
  hasPromisesView = true;
  const promises: typeof fs.promises = require('node:fs/promises');
  const routes = {
    ...pathRoutes,
    open: opening((file) => new FileHandle(file)),
    realpath: nativeRealPath,
    readFile: orHandle('readFile'),
    writeFile: orHandle('writeFile'),
    appendFile: orHandle('appendFile'),
  };
  for (const [name, route] of Object.entries(routes)) patchPromise(promises, name, route, installed);
  patchSync(promises, 'watch', promisesWatchRoute, installed);
  syncBuiltinESMExports();
}
