import { devSettings } from './files/dev-settings';
import { findHost } from './host';

export interface AppSettings {
  /** The folder that holds the app's package.json, as `fs` sees it. */
  readonly appFolder: string;
  readonly spa: boolean;
  /** True inside an executable. */
  readonly packed: boolean;
}

export function appSettings(): AppSettings {
  const host = findHost();
  const { appFolder, spa } = host ?? devSettings();
  return { appFolder, spa, packed: host !== undefined };
}
