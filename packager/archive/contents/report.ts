import path from 'node:path';
import { ownParts } from '../../disk/own-package';
import { byCodeUnit } from '../../disk/paths';
import { shownPath } from '../../messages/shown-path';
import type { IncludedPackage } from '../../release/included-package';
import type { BuiltExecutable } from '../build-result';
import type { Bundle } from '.';

function installedPackages({ analysis }: Bundle): (IncludedPackage & { folder: string })[] {
  const packages = (analysis?.packages ?? []).map((folder) => {
    const {
      name = path.basename(folder),
      version = '0.0.0',
      license,
    } = analysis?.findings.tree.packageIn(folder) ?? {};
    const written = typeof license === 'object' ? (license as { type?: unknown } | null)?.type : license;
    return { name, version: String(version), license: typeof written === 'string' ? written : undefined, folder };
  });
  return packages.sort((one, other) => byCodeUnit(`${one.name} ${one.version}`, `${other.name} ${other.version}`));
}

/** For the SBOM and the notices: the app's packages, and the libraries in baked-pack's own parts. */
export function includedPackages(bundle: Bundle): IncludedPackage[] {
  return [...installedPackages(bundle), ...bundle.parts.flatMap((name) => ownParts()[name]?.packages ?? [])];
}

export function describeBundle(
  bundle: Bundle,
): Pick<BuiltExecutable, 'assetCount' | 'packages' | 'unpacked' | 'found'> {
  const findings = bundle.analysis?.findings;
  return {
    assetCount: bundle.items.filter((item) => item.path.startsWith('public/')).length,
    packages: installedPackages(bundle).map(({ name, version, folder }) => {
      const reason = findings?.carried.get(folder)?.reason;
      return { name, version, how: reason ? 'carried' : 'bundled', reason };
    }),
    unpacked: bundle.analysis?.unpacked ?? [],
    found: [...(findings?.read ?? [])].map(([place, { file, line }]) => ({
      path: shownPath(place),
      file: shownPath(file),
      line,
    })),
  };
}
