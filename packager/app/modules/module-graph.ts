// Which modules may run, and how sure is that?
import type { DiskFile } from '../../disk/disk-file';
import type { ReadModule } from './read-module';

/**
 * How sure it is that a module runs: at every start, on some path through the code, only if an `import()` asks for
 * it, perhaps because a path names it or its folder, or only in that it lies in the project.
 */
export const REACH = { unnamed: 0, perhaps: 1, lazy: 2, sometimes: 3, always: 4 } as const;
export type Reach = (typeof REACH)[keyof typeof REACH];

export interface Importer {
  readonly source: DiskFile;
  readonly reach: Reach;
  /** The file that each specifier stands for. */
  readonly required: Map<string, string>;
  readonly imported: Map<string, string>;
}

export type TracedModule = ReadModule & Importer;
export type Modules = ReadonlyMap<string, TracedModule>;

export const newImporter = (source: DiskFile, reach: Reach): Importer => ({
  source,
  reach,
  required: new Map(),
  imported: new Map(),
});

export class ModuleGraph {
  readonly modules = new Map<string, TracedModule>();
  /** The parts of baked-pack that the code imports. */
  readonly ownParts = new Set<string>();
  /** True if it loads a module of which nothing is known, and which may be any of the app's dependencies. */
  loadsAnything = false;
  #waiting = new Map<string, Reach>();
  readonly #reach = new Map<string, Reach>();

  get isWaiting(): boolean {
    return this.#waiting.size > 0;
  }

  /** True if some module may load or read what no import names. */
  get isOpaque(): boolean {
    return [...this.modules.values()].some(({ facts }) => facts.opacity);
  }

  /** Has a file read as a module. It is looked at again if it turns out to be surer to run. */
  follow(file: string, reach: Reach): void {
    if ((this.#reach.get(file) ?? -1) >= reach) return;
    this.#reach.set(file, reach);
    this.#waiting.set(file, reach);
  }

  takeWaiting(): ReadonlyMap<string, Reach> {
    const waiting = this.#waiting;
    this.#waiting = new Map();
    return waiting;
  }
}
