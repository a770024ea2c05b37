import path from 'node:path';
import type { TsConfigResult } from 'get-tsconfig';
import { BuildError } from '../errors';
import { ancestorsOf } from '../files/paths';
import { shownPath } from '../shown-path';
import type { DiskTree } from './disk-tree';

export interface TsConfig {
  readonly file: string;
  /** Those that change what esbuild makes of a file. */
  readonly compilerOptions: Record<string, unknown>;
  /** The files that "paths" and "baseUrl" offer for a specifier. */
  candidates(specifier: string): string[];
}

const AFFECTS_OUTPUT =
  /^(target|strict|alwaysStrict|experimentalDecorators|emitDecoratorMetadata|useDefineForClassFields|verbatimModuleSyntax|preserveValueImports|importsNotUsedAsValues|jsx.*)$/;

function read(file: string): TsConfig {
  const library: typeof import('get-tsconfig') = require('get-tsconfig');
  try {
    const result: TsConfigResult = { path: file, config: library.parseTsconfig(file) };
    const options = Object.entries(result.config.compilerOptions ?? {}).filter(([name]) => AFFECTS_OUTPUT.test(name));
    // Node can't run JSX that is preserved for a later tool.
    const runnable = options.filter(([name, value]) => name !== 'jsx' || !/preserve|native/.test(String(value)));
    return {
      file,
      compilerOptions: Object.fromEntries(runnable),
      candidates: library.createPathsMatcher(result) ?? (() => []),
    };
  } catch (cause) {
    const remedy = 'Mend it, and install the package that it extends, if any.';
    throw new BuildError(`"${shownPath(file)}" can't be used: ${(cause as Error).message}`, remedy, { cause });
  }
}

export function tsConfigFinder(tree: DiskTree): (folder: string) => TsConfig | undefined {
  const configs = new Map<string, TsConfig>();
  return (folder) => {
    const file = ancestorsOf(folder)
      .map((candidate) => path.join(candidate, 'tsconfig.json'))
      .find((candidate) => tree.kind(candidate) === 'file');
    if (file && !configs.has(file)) configs.set(file, read(file));
    return file === undefined ? undefined : configs.get(file);
  };
}
