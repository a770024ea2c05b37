import type { IncludedPackage } from '../disk/included-package';
import { ownRoot, ownVersion } from '../disk/own-package';

/** Its loader is in every executable. */
const OWN_PACKAGE: IncludedPackage = { name: 'baked-pack', version: ownVersion, license: 'MIT', folder: ownRoot };

/** Each name and version once, in an order that depends on nothing else. */
export function distinctPackages(packages: readonly IncludedPackage[]): IncludedPackage[] {
  const byId = new Map([...packages, OWN_PACKAGE].map((entry) => [`${entry.name} ${entry.version}`, entry]));
  return [...byId].sort(([first], [second]) => (first < second ? -1 : 1)).map(([, entry]) => entry);
}
