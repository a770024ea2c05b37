// Loads baked ES modules: `import`, `import()`, and `require` of one. Each is run by our linker or by Node's own
// loader, whichever gets it first. Once the linker has handed a graph over, Node does all further imports.
import { pathToFileURL } from 'node:url';
import type { Context, EsModules } from '../modules/context';
import { resolutionError } from '../modules/package-targets';
import { Bridge, offerHooks } from './bridge';
import { staysOnDisk } from './disk-imports';
import { findBrokenImport } from './exports';
import { emptyNamespace, type LinkedModule, type Namespace } from './linked-module';
import { type Graph, Linker } from './linker';
import { awaitMain } from './main-module';
import { importNatively, isModuleFile } from './native';
import { type Resolved, resolveImport, takesPlainJson } from './resolve-import';
import { SourceModule, watchExport } from './source-module';
import { BRIDGE_KEY, type Bridged } from './stand-in';

export { findPackageJson } from './find-package-json';

/** `require` can't wait for Node's loader, so it refuses by itself what that would. */
function checkForRequire({ root, added }: Graph, file: string): void {
  for (const module of [root, ...added.values()]) {
    if (!(module instanceof SourceModule)) continue;
    if ([module, ...module.dependencies].some((other) => other.shape?.awaits)) {
      const message = `require() cannot be used on an ESM graph with top-level await. Use import() instead.\n  Requiring ${file}`;
      throw resolutionError('ERR_REQUIRE_ASYNC_MODULE', message);
    }
    const broken = findBrokenImport<LinkedModule>(module);
    if (!broken) continue;
    const problem = broken.isAmbiguous
      ? 'contains conflicting star exports for name'
      : 'does not provide an export named';
    throw new SyntaxError(
      `The requested module '${module.shape.requests[broken.request]}' ${problem} '${broken.name}'`,
    );
  }
}

export class EsmLoader implements EsModules {
  readonly #linker: Linker;
  readonly #bridge: Bridge;
  readonly isModuleFile = isModuleFile;
  #isHandedOver = false;

  constructor(private readonly context: Context) {
    this.#linker = new Linker(context);
    this.#bridge = new Bridge(context, this.#linker);
    const bridged = (url: string): Bridged => {
      const module = this.#link(this.#plan(resolveImport(context, url, process.execPath)));
      return {
        evaluate: (isAlone) => module.evaluate(isAlone),
        watch: (name, setter) => watchExport(module, name, setter),
      };
    };
    Object.defineProperty(globalThis, Symbol.for(BRIDGE_KEY), { value: bridged });
  }

  #plan(root: Resolved, mayParse = false): Graph {
    this.#bridge.catchUp();
    return this.#linker.plan(root, mayParse);
  }

  #link(graph: Graph): LinkedModule {
    const root = this.#linker.link(graph);
    if (graph.added.size > 0) this.#bridge.tell({ linked: [...graph.added.keys()] });
    return root;
  }

  handOver(where?: 'here' | 'thread'): void {
    if (!this.#isHandedOver) this.#bridge.tell({ isHandedOver: true });
    this.#isHandedOver = true;
    this.#bridge.open(where);
  }

  #hasRightAttributes({ url }: Resolved, from: string, options: unknown): boolean {
    const isJson = /^file:[^?#]*\.json([?#]|$)/.test(url);
    if (options === undefined) return !isJson || takesPlainJson(this.context, from);
    const { value } = Object.getOwnPropertyDescriptor(Object(options), 'with') ?? {};
    return isJson && value?.type === 'json' && Object.keys(value).length === 1;
  }

  async import(given: unknown, from: string, options?: ImportCallOptions, phase?: string): Promise<unknown> {
    const { context } = this;
    const specifier = `${given}`;
    if (!this.#isHandedOver && !phase) {
      const resolved = resolveImport(context, specifier, from);
      if (resolved.kind === 'native') {
        this.prepareForDiskCode([resolved.url], resolved.from);
        return importNatively(context, resolved.from, resolved.url, options);
      }
      const isPlain = this.#hasRightAttributes(resolved, from, options);
      await undefined;
      const graph = isPlain && !this.#isHandedOver ? this.#plan(resolved) : undefined;
      if (graph && this.#linker.takes(graph)) {
        const module = this.#link(graph);
        // A module that awaits reaches its first `yield` a turn after it was created.
        await undefined;
        await module.evaluate();
        return module.namespace();
      }
    }
    this.handOver();
    return importNatively(context, from, specifier, options, phase);
  }

  require(file: string): unknown {
    const graph = this.#plan({ kind: 'baked', url: pathToFileURL(file).href, file }, true);
    checkForRequire(graph, file);
    const module = this.#link(graph);
    module.evaluate();
    const namespace = module.namespace();
    if ('module.exports' in namespace) return namespace['module.exports'];
    if (!('default' in namespace) || '__esModule' in namespace) return namespace;
    const marked: Namespace = Object.assign(emptyNamespace(), { __esModule: true });
    for (const name of Object.keys(namespace)) watchExport(module, name, (value) => Reflect.set(marked, name, value));
    return marked;
  }

  /** `file` may be a data: URL. */
  runMain(file: string): void {
    this.#linker.mainFile = file;
    this.#bridge.tell({ mainFile: file });
    awaitMain(this.import(file.startsWith('data:') ? file : pathToFileURL(file).href, process.execPath));
  }

  runText(file: string, source: string): void {
    const url = pathToFileURL(file).href;
    this.#bridge.tell({ text: [url, source] });
    this.#bridge.open();
    awaitMain(importNatively(this.context, process.execPath, url));
  }

  importAll(specifiers: string[], from: string, next: () => void): void {
    const inTurn = async (): Promise<void> => {
      for (const specifier of specifiers) await this.import(specifier, from);
      next();
    };
    awaitMain(inTurn());
  }

  /** Hooks of the app's may make an ES module of any main file. */
  isMainForImport(file: string | undefined): boolean {
    return file === undefined || isModuleFile(file) || (this.#isHandedOver && !/\.c?js$/.test(file));
  }

  prepareForDiskCode(specifiers?: readonly string[], from = ''): void {
    const isBaked = (file: string): boolean => this.context.places.find(file) !== undefined;
    if (specifiers && staysOnDisk(specifiers, from, isBaked)) this.context.prepareAllBuiltins();
    else this.#bridge.open();
  }

  serveHooks(): void {
    this.context.prepareAllBuiltins();
    offerHooks(this.context, this.#linker);
  }
}
