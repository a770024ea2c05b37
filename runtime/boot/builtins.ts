// Teaches the built-in modules about baked files, each at the moment the app first asks for it.
import fs from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import type { BootContext } from './context';

type Feature = 'fs' | 'promises' | 'processes' | 'workers' | 'sqlite' | 'sea' | 'repl' | 'vm';

const FEATURES: ReadonlyMap<string, Feature[]> = new Map([
  ['fs', ['fs']],
  ['fs/promises', ['fs', 'promises']],
  ['child_process', ['processes']],
  ['cluster', ['processes']],
  ['repl', ['repl']],
  ['sea', ['sea']],
  ['sqlite', ['sqlite']],
  ['test', ['processes']],
  ['vm', ['vm']],
  ['worker_threads', ['workers']],
]);

export class Builtins {
  readonly #installed = new Set<Feature>();
  #require: NodeJS.Require | undefined;
  #readFileSync = fs.readFileSync;

  constructor(private readonly context: BootContext) {}

  #install(feature: Feature): void {
    if (this.#installed.has(feature)) return;
    this.#installed.add(feature);
    const { system, archive, places } = this.context;
    if (feature === 'fs') {
      system('fs-view.js').installFsView(archive, places);
      this.#readFileSync = fs.readFileSync;
    } else if (feature === 'sea') system('seldom.js').showBakedAssets(this.context);
    else if (feature === 'repl') this.#watchRepl();
    else if (feature === 'vm') this.#watchDefaultLoader();
    else if (feature === 'promises') system('fs-view.js').installPromisesView();
    else if (feature === 'sqlite') places.showRoot('addon');
    else if (feature === 'processes') system('children.js').redirectProcesses(this.context);
    else system('children.js').redirectWorkers(this.context);
  }

  isReadingPatched(): boolean {
    return fs.readFileSync !== this.#readFileSync;
  }

  /** What is typed into a REPL is imported by Node's own loader. */
  #watchRepl(): void {
    const { prototype } = (require('node:repl') as typeof import('node:repl')).REPLServer;
    const { resetContext } = prototype as unknown as { resetContext(): void };
    const { esm } = this.context;
    Object.assign(prototype, {
      resetContext(): void {
        esm().prepareForDiskCode();
        resetContext.call(this);
      },
    });
  }

  /** So is what a script imports that was given this constant. */
  #watchDefaultLoader(): void {
    const vm: typeof import('node:vm') = require('node:vm');
    const { USE_MAIN_CONTEXT_DEFAULT_LOADER: loader } = vm.constants;
    const get = (): unknown => {
      this.context.esm().prepareForDiskCode();
      return loader;
    };
    const constants = Object.defineProperty({ __proto__: null, ...vm.constants }, 'USE_MAIN_CONTEXT_DEFAULT_LOADER', {
      get,
    });
    Object.assign(vm, { constants: Object.freeze(constants) });
  }

  prepare(id: string): void {
    const features = FEATURES.get(id.startsWith('node:') ? id.slice('node:'.length) : id);
    if (features) for (const feature of features) this.#install(feature);
  }

  prepareAll(): void {
    for (const id of ['fs/promises', 'child_process', 'worker_threads', 'sea', 'vm']) this.prepare(id);
    if (this.context.places.realRoot) this.prepare('sqlite');
  }

  load(id: string): unknown {
    this.#require ??= Module.createRequire(process.execPath);
    return this.#require(id);
  }

  /** Sets up the fs view before a function of `process` is given a baked path. */
  #watchPathOf(name: 'chdir' | 'loadEnvFile'): void {
    const original = process[name] as (file?: unknown) => void;
    const watcher = (...values: unknown[]): void => {
      const { places } = this.context;
      const file = values[0] instanceof URL ? undefined : path.resolve(String(values[0] ?? '.env'));
      const isBaked = file === undefined || places.workingFolder.baked !== undefined || places.find(file);
      const isFirst = isBaked && !this.#installed.has('fs');
      if (isFirst) this.#install('fs');
      Reflect.apply(isFirst ? process[name] : original, process, values);
    };
    process[name] = watcher;
  }

  #watchModule(): void {
    const { context } = this;
    const functions = Module as unknown as Record<string, ((...values: unknown[]) => unknown) | undefined>;
    const { register, registerHooks, findPackageJSON } = functions;
    functions.register = (...values) => {
      context.esm().handOver('thread');
      return register?.(...values);
    };
    if (registerHooks) {
      functions.registerHooks = (...values) => {
        context.esm().handOver('here');
        context.hasRequireHooks = true;
        return registerHooks(...values);
      };
    }
    if (findPackageJSON) {
      functions.findPackageJSON = (specifier, base) =>
        context.system('esm.js').findPackageJson(context, specifier, base) ?? findPackageJSON(specifier, base);
    }
  }

  /** A few functions get past `require` to what must be prepared. */
  watchShortcuts(): void {
    this.#watchPathOf('chdir');
    this.#watchPathOf('loadEnvFile');
    this.#watchModule();
    const { getBuiltinModule } = process;
    const { matchesGlob } = path;
    if (getBuiltinModule) {
      process.getBuiltinModule = (id: string) => {
        if (typeof id === 'string') this.prepare(id);
        return getBuiltinModule(id);
      };
    }
    // It loads the code of fs.glob, which keeps the functions that fs has at that moment.
    if (matchesGlob) {
      path.matchesGlob = (file, pattern): boolean => {
        this.prepare('fs/promises');
        return matchesGlob(file, pattern);
      };
    }
  }
}
