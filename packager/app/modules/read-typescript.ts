// Chooses how a TypeScript or JSX file is compiled, so that it runs as it does with the project's own tools.
import path from 'node:path';
import { NEEDS_COMPILING } from '../../../runtime/modules/resolver';
import type { BuildCache } from '../../disk/cache/build-cache';
import { sha256 } from '../../disk/cache/sealed-file';
import { BuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import type { DiskTree } from '../disk-tree';
import type { CompileRequest, SyntaxProblem } from './compile-module';
import { type ReadModule, readModule } from './read-module';
import { type Emitted, findTsc, runTsc, type Tsc, type TscResult } from './tsc';
import type { TsConfig } from './tsconfig';

type Request = Pick<CompileRequest, 'format' | 'isOwn'>;
type Read = ReadModule | SyntaxProblem;

export interface TypeScriptFile {
  readonly file: string;
  readonly config: TsConfig | undefined;
  /** False if nothing is known to load it, so that it is no reason to fail. */
  readonly isLoaded: boolean;
  /** Whether Node itself finds what the file imports by this specifier. */
  resolvesInNode(specifier: string): boolean;
}

const ESBUILD_DECORATES = '__decorateClass';

export class TypeScriptReader {
  readonly #runs = new Map<string, TscResult>();
  readonly #inputKeys = new Map<string, string>();

  constructor(
    private readonly tree: DiskTree,
    private readonly cache: BuildCache,
    private readonly entry: string,
  ) {}

  /** Names all that tsc's output depended on, the last time that it ran. */
  #inputKey(tsc: Tsc, config: TsConfig): string {
    let key = this.#inputKeys.get(config.file);
    if (key === undefined) {
      const digests = (this.cache.get<string[]>(`tsc inputs ${config.file}`)?.value ?? []).map((file) =>
        this.tree.kind(file) === 'file' ? [file, this.cache.digestOf(this.tree.source(file))] : [],
      );
      key = sha256(JSON.stringify([tsc.version, config.whole, digests]));
      this.#inputKeys.set(config.file, key);
    }
    return key;
  }

  /** A string says why there is no output. */
  #emit(file: string, config: TsConfig): Emitted | string {
    const tsc = findTsc(config.file, this.tree);
    if (!tsc) return 'TypeScript is not installed';
    const key = (): string => {
      const digest = this.cache.digestOf(this.tree.source(file));
      return `tsc ${this.#inputKey(tsc, config)} ${digest} ${file}`;
    };
    if (!this.cache.get(key()) && !this.#runs.has(config.file)) {
      const run = runTsc(tsc, config.file);
      if (run.outputs.size === 0 && run.complaint) return `tsc says: ${run.complaint.replace(/\.$/, '')}`;
      this.#runs.set(config.file, run);
      this.cache.set(`tsc inputs ${config.file}`, run.inputs);
      this.#inputKeys.delete(config.file);
    }
    return this.cache.remember(
      key(),
      () => this.#runs.get(config.file)?.outputs.get(file) ?? 'tsc does not compile this file with it',
    );
  }

  async #withMetadata(
    { file, isLoaded }: TypeScriptFile,
    config: TsConfig,
    request: Request,
    plain: ReadModule,
  ): Promise<Read> {
    // The sources beside an app that is compiled already aren't worth a run of tsc.
    const emitted = isLoaded || NEEDS_COMPILING.test(this.entry) ? this.#emit(file, config) : 'nothing loads it';
    if (typeof emitted !== 'string') return readModule(this.tree.source(file), { ...request, emitted }, this.cache);
    if (!plain.code?.read().includes(ESBUILD_DECORATES)) return plain;
    const message = `"${shownPath(file)}" has decorators, and "${shownPath(config.file)}" sets emitDecoratorMetadata, but ${emitted}`;
    if (!isLoaded) return { message, line: 1 };
    throw new BuildError(
      `${message}.`,
      'Only tsc makes that metadata. Install "typescript" in the project, and have tsconfig.json include the file. Or compile the app first, and build the result.',
    );
  }

  async read(given: TypeScriptFile, request: Request): Promise<Read> {
    const { file, config } = given;
    const compile = (options?: object): Promise<Read> =>
      readModule(
        this.tree.source(file),
        { ...request, compilerOptions: { ...options, ...config?.compilerOptions } },
        this.cache,
      );
    if (config?.compilerOptions.emitDecoratorMetadata) {
      const plain = await compile();
      return 'message' in plain ? plain : this.#withMetadata(given, config, request, plain);
    }
    // Node strips types and keeps every import; tsc drops those that aren't used. Code that is written for Node has
    // no tsconfig.json or names ".ts" files, and all its imports are exact.
    const kept = await compile({ importsNotUsedAsValues: 'preserve' });
    if ('message' in kept) return kept;
    const imports = kept.facts.loads.filter(({ when }) => when === 'static').map(({ pattern }) => pattern);
    const isForNode = path.extname(file).endsWith('ts') && (!config || imports.some((name) => /\.[cm]?ts$/.test(name)));
    return isForNode && imports.every(given.resolvesInNode) ? kept : compile();
  }
}
