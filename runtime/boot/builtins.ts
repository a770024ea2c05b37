// Teaches the built-in modules about baked files, each at the moment the app first asks for it.
import Module from 'node:module';
import path from 'node:path';
import type { BootContext } from './context';

type Feature = 'fs' | 'promises' | 'processes' | 'workers' | 'sqlite';

const FEATURES: ReadonlyMap<string, Feature[]> = new Map([
  ['fs', ['fs']],
  ['fs/promises', ['fs', 'promises']],
  ['child_process', ['processes']],
  ['cluster', ['processes']],
  ['sqlite', ['sqlite']],
  ['test', ['processes']],
  ['worker_threads', ['workers']],
]);

export class Builtins {
  readonly #installed = new Set<Feature>();
  #require: NodeJS.Require | undefined;

  constructor(private readonly context: BootContext) {}

  #install(feature: Feature): void {
    if (this.#installed.has(feature)) return;
    this.#installed.add(feature);
    const { system, archive, places } = this.context;
    if (feature === 'fs') system('fs-view.js').installFsView(archive, places);
    else if (feature === 'promises') system('fs-view.js').installPromisesView();
    else if (feature === 'sqlite') places.showRoot('addon');
    else if (feature === 'processes') system('children.js').redirectProcesses(this.context);
    else system('children.js').redirectWorkers(this.context);
  }

  prepare(id: string): void {
    const features = FEATURES.get(id.startsWith('node:') ? id.slice('node:'.length) : id);
    if (features) for (const feature of features) this.#install(feature);
  }

  prepareAll(): void {
    for (const id of FEATURES.keys()) if (id !== 'sqlite' || this.context.places.realRoot) this.prepare(id);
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

  /** A few functions get past `require` to what must be prepared. */
  watchShortcuts(): void {
    this.#watchPathOf('chdir');
    this.#watchPathOf('loadEnvFile');
    const { register } = Module;
    Module.register = (specifier: unknown, ...rest: unknown[]): void => {
      Reflect.apply(register, Module, [this.context.esm().prepareHooks(specifier, rest[0]), ...rest]);
    };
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
