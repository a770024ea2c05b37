import { IMPORT_IN_TEXT } from '../archive/wrappers';
import type { Context } from './context';

type Import = (specifier: unknown, options?: ImportCallOptions) => Promise<unknown>;

export interface Importer extends Import {
  /** Rewrites code that is about to be evaluated, so that its `import()` is this one. */
  inText(code: unknown): unknown;
}

const GLOBAL_KEY = 'baked-pack.import';

/** What the keyword `import` stands for in the module at `file`. */
export function importerFor(context: Context, file: string): Importer {
  const importModule: Import = (specifier, options) => context.esm().import(specifier, file, options);
  function inText(code: unknown): unknown {
    if (typeof code !== 'string') return code;
    // Evaluated code can't see the module's variables, so it finds the function under a global symbol.
    const importFrom = (from: string): Import => importerFor(context, from);
    Object.defineProperty(globalThis, Symbol.for(GLOBAL_KEY), { value: importFrom, configurable: true });
    const call = `globalThis[Symbol.for('${GLOBAL_KEY}')](${JSON.stringify(file)})(`;
    return code.replace(new RegExp(IMPORT_IN_TEXT, 'g'), () => call);
  }
  const source: Import = (specifier) => context.esm().import(specifier, file, undefined, 'source');
  return Object.assign(importModule, { inText, source });
}
