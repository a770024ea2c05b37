import type { DevSettings } from './read-dev-settings';

export type { DevSettings };

let settings: DevSettings | undefined;

export function devSettings(): DevSettings {
  // It loads node:fs, which an executable may never need.
  const { readDevSettings }: typeof import('./read-dev-settings') = require('./read-dev-settings');
  settings ??= readDevSettings();
  return settings;
}
