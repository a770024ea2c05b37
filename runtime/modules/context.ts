import type { Manifest } from '../archive/manifest';
import type { Archive } from '../archive/types';
import type { ModuleFunction } from '../archive/wrappers';
import type { BakedCode } from './baked-code';
import type { LoadSystem } from './parts';
import type { Places } from './places';

/** What the other parts ask of the ES module loader. */
export interface EsModules {
  import(specifier: unknown, from: string, options?: ImportCallOptions): Promise<unknown>;
  require(file: string): unknown;
  /** Runs compiled code that has no file, as `node -e` does. */
  runCode(file: string, run: ModuleFunction): void;
  /** Call it before code on the real disk runs that may import baked modules. */
  prepareForDiskCode(): void;
}

/** What the loader's parts share, and `boot` provides. They are bundled one by one, so they share no module state. */
export interface Context {
  readonly archive: Archive;
  readonly manifest: Manifest;
  readonly places: Places;
  readonly code: BakedCode;
  readonly system: LoadSystem;
  /** The text of the boot function. */
  readonly bootSource: string;
  esm(): EsModules;
  /** Loads a built-in module or one of baked-pack's own, set up to see baked files. */
  builtin(id: string): unknown;
  /** Sets up every built-in module, before code runs whose imports don't pass through this loader. */
  prepareAllBuiltins(): void;
}
