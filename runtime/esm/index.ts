// Loads baked ES modules: `import`, `import()`, `import.meta`, and `require` of one.
import Module from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ArchiveEntry } from '../archive/types';
import type { ModuleFunction } from '../archive/wrappers';
import type { Context } from '../modules/context';
import { importerFor } from '../modules/importer';
import { NodeModule } from '../modules/node-module';
import { resolutionError } from '../modules/package-targets';
import { NEEDS_COMPILING } from '../modules/resolver';
import { unpackHooks } from './app-hooks';
import { BRIDGE_URL_START, bridgeToNative } from './bridge';
import { ForeignModule } from './foreign-module';
import { emptyNamespace, graphAwaits, type LinkedModule, type Namespace } from './linked-module';
import { awaitMain } from './main-module';
import { importNatively, isModuleFile, resolveNatively } from './native';
import { type Resolved, resolveImport } from './resolve-import';
import { SourceModule } from './source-module';

export class EsmLoader {
  readonly #modules = new Map<string, LinkedModule>();
  readonly #files = new Map<SourceModule, string>();
  #mainFile: string | undefined;
  #isBridged = false;
  #hasAppHooks = false;

  constructor(private readonly context: Context) {
    const sync = Module.syncBuiltinESMExports;
    Module.syncBuiltinESMExports = (): void => {
      sync();
      for (const [url, module] of this.#modules) if (url.startsWith('node:')) (module as ForeignModule).refresh();
    };
  }

  /** What isn't baked may be known to hooks that the app has registered with Node. */
  #resolve(specifier: string, from: string): Resolved {
    try {
      return resolveImport(this.context, specifier, from);
    } catch (error) {
      if (this.#hasAppHooks) return { kind: 'native', url: specifier, from };
      throw error;
    }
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

  #instantiate(url: string, file: string, run: ModuleFunction): SourceModule {
    const dirname = path.dirname(file);
    const resolve = (specifier: unknown): string => this.#resolveForMeta(String(specifier), file);
    const meta = { __proto__: null, dirname, filename: file, main: file === this.#mainFile, resolve, url };
    const commonjs = (): object => ({ require: Module.createRequire(file), __filename: file, __dirname: dirname });
    const module = new SourceModule(url, (hooks) =>
      run(Object.assign(importerFor(this.context, file), hooks, { meta, commonjs })),
    );
    this.#files.set(module, file);
    return module;
  }

  #create(resolved: Resolved): LinkedModule {
    const { url } = resolved;
    if (resolved.kind === 'provided') return new ForeignModule(url, 'commonjs', () => this.context.builtin(url));
    if (resolved.kind === 'native') {
      const options = url.endsWith('.json') ? { with: { type: 'json' } } : undefined;
      return new ForeignModule(url, 'native', () => importNatively(url, resolved.from, options));
    }
    const { file } = resolved;
    const entry = this.context.places.find(file) as ArchiveEntry;
    if (this.context.code.formatOf(entry) === 'module')
      return this.#instantiate(url, file, this.context.code.compile(entry, url));
    const kind = file.endsWith('.json') ? 'json' : NEEDS_COMPILING.test(file) ? 'converted' : 'commonjs';
    return new ForeignModule(url, kind, () => NodeModule._load(file, undefined, false));
  }

  /** Loads and links all that `root` imports. If that fails, none of it is kept, so a later import starts afresh. */
  #loadGraph(root: Resolved | SourceModule): LinkedModule {
    const added: LinkedModule[] = root instanceof SourceModule ? [root] : [];
    const obtain = (resolved: Resolved): LinkedModule => {
      let module = this.#modules.get(resolved.url);
      if (!module) {
        module = this.#create(resolved);
        this.#modules.set(resolved.url, module);
        added.push(module);
      }
      return module;
    };
    try {
      const first = root instanceof SourceModule ? root : obtain(root);
      for (const module of added) {
        if (!(module instanceof SourceModule)) continue;
        const from = this.#files.get(module) as string;
        module.dependencies = module.requests.map((request) => obtain(this.#resolve(request, from)));
      }
      for (const module of added) if (module instanceof SourceModule) module.link();
      return first;
    } catch (error) {
      for (const module of added) this.#modules.delete(module.url);
      throw error;
    }
  }

  async #evaluate(load: () => LinkedModule): Promise<LinkedModule> {
    await undefined;
    const module = load();
    // A module that awaits reaches its first `yield` a turn after it was created.
    await undefined;
    await module.evaluate();
    return module;
  }

  async import(specifier: unknown, from: string, options?: ImportCallOptions): Promise<unknown> {
    const resolved = this.#resolve(String(specifier), from);
    if (resolved.kind === 'native') return importNatively(resolved.url, resolved.from, options);
    return (await this.#evaluate(() => this.#loadGraph(resolved))).namespace();
  }

  require(file: string): unknown {
    const module = this.#loadGraph({ kind: 'baked', url: pathToFileURL(file).href, file });
    if (graphAwaits(module)) {
      const message = `require() cannot be used on an ESM graph with top-level await. Use import() instead.\n  Requiring ${file}`;
      throw resolutionError('ERR_REQUIRE_ASYNC_MODULE', message);
    }
    module.evaluate();
    const namespace = module.namespace();
    if ('module.exports' in namespace) return namespace['module.exports'];
    if (!('default' in namespace) || '__esModule' in namespace) return namespace;
    const marked: Namespace = Object.assign(emptyNamespace(), { __esModule: true });
    for (const name of Object.keys(namespace)) module.watch(name, (value) => Reflect.set(marked, name, value));
    return marked;
  }

  /** `file` may be a data: URL. */
  runMain(file: string): void {
    this.#mainFile = file;
    const url = file.startsWith('data:') ? file : pathToFileURL(file).href;
    awaitMain(this.#evaluate(() => this.#loadGraph(resolveImport(this.context, url, process.execPath))));
  }

  /** Runs compiled code that has no file, as `node -e` does. */
  runCode(file: string, run: ModuleFunction): void {
    awaitMain(this.#evaluate(() => this.#loadGraph(this.#instantiate(pathToFileURL(file).href, file, run))));
  }

  importAll(specifiers: string[], from: string, next: () => void): void {
    const inTurn = async (): Promise<void> => {
      for (const specifier of specifiers) await this.import(specifier, from);
      next();
    };
    awaitMain(inTurn());
  }

  /** Returns what Node is to register in place of the app's hooks. */
  prepareHooks(specifier: unknown, parent: unknown): unknown {
    if (String(specifier).startsWith(BRIDGE_URL_START)) return specifier;
    this.#hasAppHooks = true;
    return unpackHooks(this.context, specifier, parent) ?? specifier;
  }

  isModuleOnDisk(file: string | undefined): boolean {
    return file === undefined || isModuleFile(file);
  }

  /** Code on the real disk is imported by Node's own loader, and may import built-in and baked modules in turn. */
  prepareForDiskCode(): void {
    if (this.#isBridged) return;
    this.#isBridged = true;
    this.context.prepareAllBuiltins();
    bridgeToNative(
      (url) => this.#loadGraph(resolveImport(this.context, url, process.execPath)),
      this.context.manifest.diskKey,
    );
  }
}
