import type { Manifest } from '../archive/manifest';
import type { Archive } from '../archive/types';
import type { BakedCode } from '../modules/baked-code';
import type { Places } from '../modules/places';
import type { LoadSystem } from './system';

/** What the loader's parts share. They are bundled one by one, so they can't share it through module state. */
export interface Context {
  readonly archive: Archive;
  readonly manifest: Manifest;
  readonly places: Places;
  readonly code: BakedCode;
  readonly system: LoadSystem;
  /** The text of the boot function. */
  readonly bootSource: string;
  esm(): import('../esm').EsmLoader;
  /** Loads a built-in module or one of baked-pack's own, set up to see baked files. */
  builtin(id: string): unknown;
  /** Sets up every built-in module, before code runs whose imports don't pass through this loader. */
  prepareAllBuiltins(): void;
}
