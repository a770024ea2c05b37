import type { MimeOverrides } from './mime-type';
import type { AssetMount } from './mount';

/** What a build would be told. `baked-pack dev` passes it as JSON in BAKED_PACK_DEV. */
export interface DevSettings {
  readonly appFolder: string;
  /** With absolute folders. */
  readonly assets: readonly AssetMount[];
  readonly exclude: readonly string[];
  /** The folders that a glob may be written from. Default: the app's. */
  readonly excludeFrom?: readonly string[];
  readonly dotfiles: boolean;
  readonly mime: MimeOverrides;
  readonly spa: boolean;
}

let settings: DevSettings | undefined;

export function devSettings(): DevSettings {
  // It loads node:fs, which an executable may never need.
  const { readDevSettings }: typeof import('./read-dev-settings') = require('./read-dev-settings');
  settings ??= readDevSettings();
  return settings;
}
