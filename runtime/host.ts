import type { Archive } from './archive/types';

/** What the running executable tells `baked-pack/runtime` and `baked-pack/server` about itself. */
export interface Host {
  readonly archive: Archive;
  /** The baked folder that holds the app's package.json, as `fs` sees it. */
  readonly appFolder: string;
  /** True if it was built with --spa. */
  readonly spa: boolean;
}

export const HOST_KEY = Symbol.for('baked-pack.host');

/** Undefined under plain `node`. */
export function findHost(): Host | undefined {
  return (process as { [HOST_KEY]?: Host })[HOST_KEY];
}
