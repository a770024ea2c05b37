import type { Target } from './node/target';

export const CHECKSUMS_NAME = 'SHA256SUMS';
export const NOTICES_NAME = 'THIRD-PARTY-NOTICES.txt';

/** An app's name without its npm scope, and without what some system forbids in a file's name. */
export function fileStem(name: string): string {
  return name.replace(/^@[^/]+\//, '').replace(/[\\/:*?"<>|\p{Cc}]+/gu, '-');
}

export const programEnding = (target: Target): string => (target.platform === 'win32' ? '.exe' : '');

/** The name inside --out-dir, such as "shop-windows-x64.exe". */
export function executableName(name: string, target: Target): string {
  return `${fileStem(name)}-${target.name}${programEnding(target)}`;
}
