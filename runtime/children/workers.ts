// Starts each worker thread with the boot function, which then runs the file that was meant.
import { syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { WorkerOptions } from 'node:worker_threads';
import type { Context } from '../modules/context';
import { parseCommandLine } from './command-line';
import type { Task } from './task';

/** Undefined for what Node refuses, so that it can say why. */
function taskFor(script: unknown, options: WorkerOptions): Task | undefined {
  if (options.eval) return typeof script === 'string' ? { code: script } : undefined;
  if (typeof script === 'string') {
    return path.isAbsolute(script) || /^\.\.?[\\/]/.test(script) ? { file: path.resolve(script) } : undefined;
  }
  const { protocol, href } = (script ?? {}) as URL;
  if (protocol === 'data:') return { file: href };
  return protocol === 'file:' ? { file: fileURLToPath(href) } : undefined;
}

export function redirectWorkers(context: Context): void {
  const { bootSource, places } = context;
  const threads: { Worker: typeof import('node:worker_threads').Worker } = require('node:worker_threads');

  function redirect(script: string | URL, options: WorkerOptions): [string | URL, WorkerOptions] {
    const main = taskFor(script, options);
    if (!main) return [script, options];
    const given = Array.isArray(options.execArgv) ? parseCommandLine(options.execArgv) : undefined;
    const { required, imported, loaders } = given?.task ?? context.preloads;
    const inputType = given?.task.inputType;
    const { startFolder, workingFolder } = places;
    const task: Task = {
      ...main,
      required,
      imported,
      loaders,
      inputType,
      execPath: process.execPath,
      startFolder,
      workingFolder: workingFolder.baked,
    };
    // A worker can't take the process to the data folder, where its addons will look.
    if (places.realRoot !== undefined && workingFolder.baked !== undefined) places.showRoot('addon');
    // A worker refuses options that are for a whole process, such as the heap size; it has those already.
    const execArgv = given?.options.filter((option) => !process.execArgv.includes(option));
    return [`(${bootSource})(require, ${JSON.stringify(task)})`, { ...options, eval: true, execArgv }];
  }

  threads.Worker = class Worker extends threads.Worker {
    constructor(script: string | URL, options: WorkerOptions = {}) {
      super(...redirect(script, options));
    }
  };
  syncBuiltinESMExports();
}

/** Removes the traces of having been started from text. */
export function actAsFileWorker(file: string): void {
  for (const name of ['module', 'exports', 'require', '__filename', '__dirname'])
    Reflect.deleteProperty(globalThis, name);
  process.argv[1] = file;
}
