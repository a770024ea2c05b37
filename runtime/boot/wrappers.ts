// How each kind of code is handed to vm.compileFunction. The build's code cache is only valid for the same options.
import type { ModuleFormat } from '../archive/code-entry';

/** Stands in for the keyword in `import()` and `import.meta`. It is as long as that, so columns stay right. */
export const IMPORT_NAME = '$mport';

export const IMPORT_IN_TEXT = /(?<![\w$.])import\s*\(/;

export interface Wrapper {
  readonly parameters: string[];
  readonly filename: string;
  readonly lineOffset: number;
}

export function systemWrapper(name: string): Wrapper {
  return { parameters: ['module', 'exports', 'require'], filename: `baked-pack:${name}`, lineOffset: 0 };
}

/** Compiled TypeScript runs under a name of its own, so that no line of it is taken for a line of the original. */
export const MAPPED_SUFFIX = '.js';

/** `name` is a CommonJS module's path or an ES module's URL, as in Node's own stack traces. */
export function moduleWrapper(format: ModuleFormat, name: string, mapped?: boolean): Wrapper {
  const filename = mapped ? name + MAPPED_SUFFIX : name;
  // A compiled ES module has one line before its own first.
  if (format === 'module') return { parameters: [IMPORT_NAME], filename, lineOffset: -1 };
  const parameters = ['exports', 'require', 'module', '__filename', '__dirname', IMPORT_NAME];
  return { parameters, filename, lineOffset: 0 };
}
