import Module, { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Task } from '../children/task';
import { NodeModule } from '../modules/node-module';
import type { BootContext } from './context';

function runMainFile(context: BootContext, file: string): void {
  const filename = file.startsWith('data:') ? undefined : NodeModule._resolveFilename(file, null, true);
  const entry = filename === undefined ? undefined : context.places.find(filename);
  const isCommonJs = entry ? context.code.formatOf(entry) === 'commonjs' : !context.esm().isMainForImport(filename);
  if (isCommonJs) NodeModule._load(file, null, true);
  else context.esm().runMain(filename ?? file);
}

function runMain(context: BootContext, task: Task): void {
  if (task.file !== undefined && !task.tool) runMainFile(context, task.file);
  else context.system('children.js').evaluate(context, task);
}

export function runTask(context: BootContext, task: Task): void {
  const { required = [], imported = [], loaders = [] } = task;
  if (required.length + imported.length + loaders.length === 0) {
    runMain(context, task);
    return;
  }
  const referrer = path.resolve('[preload]');
  context.preloads = { required, imported, loaders };
  for (const id of required) createRequire(referrer)(id);
  for (const id of loaders) Module.register(id, pathToFileURL(referrer));
  if (imported.length === 0) runMain(context, task);
  else context.esm().importAll(imported, referrer, () => runMain(context, task));
}
