import Module from 'node:module';
import path from 'node:path';
import vm from 'node:vm';
import { IMPORT_NAME } from '../archive/wrappers';
import type { Context } from '../modules/context';
import { importerFor } from '../modules/importer';
import { NodeModule } from '../modules/node-module';
import { runTool } from './node-tools';
import type { Task } from './task';

const NAME = '[eval]';

/** `node -e` has the built-in modules as globals. */
function exposeBuiltins(context: Context): void {
  for (const id of Module.builtinModules.filter((name) => /^[a-z]\w*$/.test(name) && !(name in globalThis))) {
    const set = (value: unknown): void => {
      Object.defineProperty(globalThis, id, { value, configurable: true, writable: true });
    };
    Object.defineProperty(globalThis, id, { configurable: true, get: () => context.builtin(id), set });
  }
}

/** Runs code that was given as text, to `node -e` or to a Worker. */
export function evaluate(context: Context, task: Task): void {
  const { code = '', print, inputType, tool } = task;
  if (tool) {
    runTool(context, task);
    return;
  }
  const file = path.resolve(NAME);
  const given = inputType === 'module' || inputType === 'commonjs' ? inputType : undefined;
  const needsCompiling = given === 'module' || /\b(import|export|await)\b/.test(code);
  const compiled = needsCompiling ? context.system('compile.js').compileFile(code, given) : undefined;
  if (compiled?.format === 'module') {
    context.esm().runText(file, code);
    return;
  }
  if (!('require' in globalThis)) {
    const module = new NodeModule(NAME);
    const require = Module.createRequire(file);
    Object.assign(globalThis, { module, exports: module.exports, require, __filename: NAME, __dirname: '.' });
    exposeBuiltins(context);
  }
  Object.defineProperty(globalThis, IMPORT_NAME, { value: importerFor(context, file) });
  const result: unknown = vm.runInThisContext(compiled?.code ?? code, { filename: NAME });
  if (print) console.log(result);
}
