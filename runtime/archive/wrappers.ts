// How each kind of code becomes a function. The build's code cache is valid only for the same text and options.
import { Script } from 'node:vm';
import type { ModuleFormat } from './code-entry';

/** Stands in for the keyword in `import()` and `import.meta`. It is as long as that, so columns stay right. */
export const IMPORT_NAME = '$mport';

export const IMPORT_IN_TEXT = /(?<![\w$.])import\s*\(/;

export const MAY_IMPORT = /\bimport\s*(\(|\.(source|defer)\b)/;
export const MAY_BE_MODULE = /^[ \t]*(import|export)\b|[;}]\s*(import|export)\s*[{*]|\bimport\.meta\b/m;

/** Puts IMPORT_NAME in place of the keywords at these positions. */
export function withImporter(source: string, positions: readonly number[]): string {
  const starts = [0, ...positions.map((position) => position + IMPORT_NAME.length)];
  return starts.map((start, at) => source.slice(start, positions[at])).join(IMPORT_NAME);
}

/** Compiled TypeScript runs under a name of its own, so that no line of it is taken for a line of the original. */
const MAPPED_SUFFIX = '.js';

export interface Wrapper {
  readonly parameters: string;
  readonly filename: string;
  readonly lineOffset: number;
}

export type ModuleFunction = (...values: unknown[]) => unknown;

export function systemWrapper(name: string): Wrapper {
  return { parameters: 'module,exports,require', filename: `baked-pack:${name}`, lineOffset: -1 };
}

/** `name` is a CommonJS module's path or an ES module's URL, as in Node's own stack traces. */
export function moduleWrapper(format: ModuleFormat, name: string, mapped?: boolean): Wrapper {
  const filename = mapped ? name + MAPPED_SUFFIX : name;
  // A compiled ES module has one more line before its own first.
  if (format === 'module') return { parameters: IMPORT_NAME, filename, lineOffset: -2 };
  return { parameters: `exports,require,module,__filename,__dirname,${IMPORT_NAME}`, filename, lineOffset: -1 };
}

/** It is a script, and not vm.compileFunction, because only a script's cache can hold its inner functions too. */
export function wrap(source: string, { parameters }: Wrapper): string {
  return `(function(${parameters}){\n${source.startsWith('#!') ? `//${source.slice(2)}` : source}\n})`;
}

/** V8 checks the cache against its version and flags, and compiles the source if it doesn't fit. */
export function toScript(source: string, wrapper: Wrapper, cachedData?: Buffer): Script {
  const { filename, lineOffset } = wrapper;
  return new Script(wrap(source, wrapper), { filename, lineOffset, cachedData });
}

export function toFunction(source: string, wrapper: Wrapper, cachedData?: Buffer): ModuleFunction {
  return toScript(source, wrapper, cachedData).runInThisContext();
}
