import fs from 'node:fs';
import path from 'node:path';
import type { TsConfigResult } from 'get-tsconfig';
import { ancestorsOf } from '../../disk/paths';
import { decodeText } from '../../disk/text-file';
import { BuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import type { DiskTree } from '../disk-tree';

export interface TsConfig {
  readonly file: string;
  /** Those that change what esbuild makes of a file. */
  readonly compilerOptions: Record<string, unknown>;
  /** All of it, with what it extends. */
  readonly whole: object;
  /** The files that "paths" and "baseUrl" offer for a specifier. */
  candidates(specifier: string): string[];
}

const AFFECTS_OUTPUT =
  /^(target|strict|alwaysStrict|experimentalDecorators|emitDecoratorMetadata|useDefineForClassFields|verbatimModuleSyntax|preserveValueImports|importsNotUsedAsValues|jsx.*)$/;

/** get-tsconfig would read every file as UTF-8, but asks this cache first. */
class DecodedFiles extends Map<string, string> {
  override get(key: string): string | undefined {
    const file = /^readFileSync:(.*):utf8$/s.exec(key)?.[1];
    return file === undefined ? super.get(key) : decodeText(fs.readFileSync(file));
  }
}

function read(file: string): TsConfig {
  const library: typeof import('get-tsconfig') = require('get-tsconfig');
  try {
    const result: TsConfigResult = { path: file, config: library.parseTsconfig(file, new DecodedFiles()) };
    const options = Object.entries(result.config.compilerOptions ?? {}).filter(([name]) => AFFECTS_OUTPUT.test(name));
    // Node can't run JSX that is preserved for a later tool.
    const runnable = options.filter(([name, value]) => name !== 'jsx' || !/preserve|native/.test(String(value)));
    return {
      file,
      compilerOptions: Object.fromEntries(runnable),
      whole: result.config,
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
