// Our own linker, which is there for speed. It takes a graph of modules only if it would run it exactly as Node does.
import Module from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { ArchiveEntry } from '../archive/types';
import type { Context } from '../modules/context';
import { importerFor } from '../modules/importer';
import { NodeModule } from '../modules/node-module';
import { NEEDS_COMPILING } from '../modules/resolver';
import { findBrokenImport } from './exports';
import { ForeignModule } from './foreign-module';
import type { LinkedModule } from './linked-module';
import { requireNatively, resolveNatively } from './native';
import { isKnownEnding, type Resolved, resolveImport, takesPlainJson } from './resolve-import';
import { SourceModule } from './source-module';

/** The modules that a root needs and that are not linked yet. None of them has been compiled. */
export interface Graph {
  readonly root: LinkedModule;
  readonly added: ReadonlyMap<string, LinkedModule>;
}

const isJson = (module: LinkedModule | undefined): boolean => module instanceof ForeignModule && module.kind === 'json';

export class Linker {
  readonly modules = new Map<string, LinkedModule>();
  /** The ES modules that Node's loader has. */
  readonly leftToNode = new Set<string>();
  mainFile: string | undefined;

  constructor(private readonly context: Context) {
    const sync = Module.syncBuiltinESMExports;
    Module.syncBuiltinESMExports = (): void => {
      sync();
      for (const [url, module] of this.modules) if (url.startsWith('node:')) (module as ForeignModule).refresh();
    };
  }

  #create(resolved: Resolved, mayParse: boolean): LinkedModule {
    const { context } = this;
    const { url } = resolved;
    if (resolved.kind === 'provided') return new ForeignModule(url, 'commonjs', () => context.builtin(url));
    if (resolved.kind === 'native')
      return new ForeignModule(url, 'native', () =>
        requireNatively(context, fileURLToPath(resolveNatively(url, resolved.from))),
      );
    const { file } = resolved;
    const entry = context.places.find(file) as ArchiveEntry;
    const isKnown = isKnownEnding(file);
    if (isKnown && context.code.formatOf(entry) !== 'module') {
      const kind = file.endsWith('.json') ? 'json' : NEEDS_COMPILING.test(file) ? 'converted' : 'commonjs';
      return new ForeignModule(url, kind, () => NodeModule._load(file, undefined, false));
    }
    const shape = isKnown && !this.leftToNode.has(url) ? context.code.shapeOf(entry, mayParse) : undefined;
    return shape
      ? new SourceModule(url, file, shape)
      : new ForeignModule(url, 'native', () => requireNatively(context, file));
  }

  /** Resolves all that `root` imports, and throws if something is not found. `mayParse` is for what can't be left to Node. */
  plan(root: Resolved, mayParse = false): Graph {
    const added = new Map<string, LinkedModule>();
    const obtain = (resolved: Resolved): LinkedModule => {
      const module = this.modules.get(resolved.url) ?? added.get(resolved.url) ?? this.#create(resolved, mayParse);
      if (!this.modules.has(resolved.url)) added.set(resolved.url, module);
      return module;
    };
    const first = obtain(root);
    for (const module of added.values()) {
      if (!(module instanceof SourceModule)) continue;
      module.dependencies = module.shape.requests.map((request) =>
        obtain(resolveImport(this.context, request, module.file)),
      );
    }
    return { root: first, added };
  }

  #hasRightAttributes({ shape, dependencies, file }: SourceModule): boolean {
    if (shape.json.some((request) => !isJson(dependencies[request]))) return false;
    if (!dependencies.some(isJson) || takesPlainJson(this.context, file)) return true;
    return (
      dependencies.every((dependency, request) => !isJson(dependency) || shape.json.includes(request)) &&
      shape.imports.every(([request, name]) => !isJson(dependencies[request]) || name === null || name === 'default')
    );
  }

  #isExact(module: LinkedModule): boolean {
    if (!(module instanceof SourceModule)) return (module as ForeignModule).kind !== 'native';
    // A module that imports itself can see its variables before they exist, and waiting changes the order of a graph.
    const changesOrder = (other: LinkedModule): boolean =>
      other === module || (other instanceof SourceModule && other.isAwaiting);
    return (
      !module.shape.needsNode &&
      !module.dependencies.some(changesOrder) &&
      this.#hasRightAttributes(module) &&
      !findBrokenImport<LinkedModule>(module)
    );
  }

  /** False if Node is to run the graph, or to say what is wrong with it. */
  takes({ added }: Graph): boolean {
    return [...added.values()].every((module) => this.#isExact(module));
  }

  #resolveForMeta(specifier: string, from: string): string {
    try {
      const resolved = resolveImport(this.context, specifier, from);
      return resolved.kind === 'native' ? resolveNatively(resolved.url, resolved.from) : resolved.url;
    } catch (error) {
      const { url } = error as { url?: string };
      if (url === undefined) throw error;
      return url;
    }
  }

  #instantiate(module: SourceModule): void {
    const { context } = this;
    const { url, file } = module;
    const run = context.code.compile(context.places.find(file) as ArchiveEntry, url);
    const dirname = path.dirname(file);
    const resolve = (specifier: unknown): string => this.#resolveForMeta(String(specifier), file);
    const meta = { __proto__: null, dirname, filename: file, main: file === this.mainFile, resolve, url };
    const commonjs = (): object => ({ require: Module.createRequire(file), __filename: file, __dirname: dirname });
    module.instantiate((hooks) => run(Object.assign(importerFor(context, file), hooks, { meta, commonjs })));
  }

  link({ root, added }: Graph): LinkedModule {
    const sources = [...added.values()].filter((module) => module instanceof SourceModule);
    for (const module of sources) this.#instantiate(module);
    for (const module of sources) module.link();
    for (const [url, module] of added) this.modules.set(url, module);
    return root;
  }
}
