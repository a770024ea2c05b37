import type { EsmLoader } from '../esm';
import type { Context } from '../modules/context';
import type { LoadSystem } from '../modules/parts';
import type { SystemParts } from './system';

/** The context as `boot` knows it, with the parts that themselves depend on a context. */
export interface BootContext extends Context {
  readonly system: LoadSystem<SystemParts>;
  esm(): EsmLoader;
}
