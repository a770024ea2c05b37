import type { Manifest } from '../archive/manifest';
import type { Archive } from '../archive/types';
import type { BakedCode } from './baked-code';
import type { LoadedModule } from './node-module';
import type { LoadSystem } from './parts';
import type { Places } from './places';

/** The modules that --require, --import and --loader name. */
export interface Preloads {
  readonly required?: string[];
  readonly imported?: string[];
  readonly loaders?: string[];
}

/** What the other parts ask of the ES module loader. */
export interface EsModules {
  import(specifier: unknown, from: string, options?: ImportCallOptions, phase?: string): Promise<unknown>;
  require(file: string): unknown;
  /** By its ending and its package.json. */
  isModuleFile(file: string): boolean;
  /** Runs an ES module that has no file, as `node -e` does. */
  runText(file: string, source: string): void;
  /** Call it before code on the real disk runs that may import baked modules, with what it imports if that is known. */
  prepareForDiskCode(specifiers?: readonly string[], from?: string): void;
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
  /** These are Node's own, from before anything took their place. */
  readonly compileByNode: LoadedModule['_compile'];
  readonly hooksOfNode: { register(specifier: string, options: object): void; registerHooks?(hooks: object): unknown };
  /** True once the app has called `module.registerHooks`, whose hooks `require` must pass through. */
  hasRequireHooks: boolean;
  /** What this thread loaded before its main module, and a worker will too. */
  preloads: Preloads;
  esm(): EsModules;
  /** True if the app has put a function of its own in place of `fs.readFileSync`, which `require` then uses. */
  isReadingPatched(): boolean;
  /** Loads a built-in module or one of baked-pack's own, set up to see baked files. */
  builtin(id: string): unknown;
  /** Sets up every built-in module, before code runs whose imports don't pass through this loader. */
  prepareAllBuiltins(): void;
}
