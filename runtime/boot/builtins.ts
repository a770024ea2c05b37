// Teaches the built-in modules about baked files, each at the moment the app first asks for it.
import { createRequire, isBuiltin } from 'node:module';
import path from 'node:path';
import type { Context } from './context';
import { OWN_MODULES } from './system';

export const isProvided = (id: string): boolean => isBuiltin(id) || OWN_MODULES.has(id);

type Feature = 'fs' | 'promises' | 'processes' | 'workers';

const FEATURES: ReadonlyMap<string, Feature[]> = new Map([
  ['fs', ['fs']],
  ['fs/promises', ['fs', 'promises']],
  ['child_process', ['processes']],
  ['cluster', ['processes']],
  ['test', ['processes']],
  ['worker_threads', ['workers']],
]);

export class Builtins {
  readonly #installed = new Set<Feature>();

  constructor(private readonly context: Context) {}

  #install(feature: Feature): void {
    if (this.#installed.has(feature)) return;
    this.#installed.add(feature);
    const { system, archive, places } = this.context;
    if (feature === 'fs') system('fs-view.js').installFsView(archive, places.mounts);
    else if (feature === 'promises') system('fs-view.js').installPromisesView();
    else if (feature === 'processes') system('children.js').redirectProcesses(this.context);
    else system('children.js').redirectWorkers(this.context);
  }

  prepare(id: string): void {
    const features = FEATURES.get(id.startsWith('node:') ? id.slice('node:'.length) : id);
    if (features) for (const feature of features) this.#install(feature);
  }

  prepareAll(): void {
    for (const id of FEATURES.keys()) this.prepare(id);
  }

  load(id: string): unknown {
    return createRequire(process.execPath)(id);
  }

  /** `process` has two ways of its own to what must be prepared. */
  watchProcess(): void {
    const { chdir } = process;
    process.chdir = (folder): void => {
      const mayBeBaked = !this.#installed.has('fs') && this.context.places.find(path.resolve(String(folder)));
      if (mayBeBaked) this.#install('fs');
      (mayBeBaked ? process.chdir : chdir).call(process, folder);
    };
    const original = process.getBuiltinModule;
    if (!original) return;
    process.getBuiltinModule = (id: string) => {
      if (typeof id === 'string') this.prepare(id);
      return original(id);
    };
  }
}
