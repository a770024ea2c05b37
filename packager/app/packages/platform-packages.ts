// Packages that hold the binaries for one platform, and that npm installs only for the machine it runs on.

import type { NodeBinary } from '../../executable/node/node-binary';
import { libcOf, type Target } from '../../executable/node/target';
import { BuildError } from '../../messages/errors';
import type { Manifest } from '../disk-tree';

const PLATFORM_WORDS: Record<string, string> = { darwin: 'darwin|macos|osx|mac', win32: 'win32|windows|win' };
const ARCH_WORDS: Record<string, string> = { x64: 'x64|amd64|x86_64|64', arm64: 'arm64|aarch64' };

/** npm's rule for "os", "cpu" and "libc": a list of allowed values, or of refused ones with "!". */
function allows(field: string[] | string | undefined, value: string | undefined): boolean {
  const listed = [field ?? []].flat();
  if (value === undefined || listed.includes('any')) return true;
  return !listed.includes(`!${value}`) && (listed.includes(value) || listed.every((item) => item.startsWith('!')));
}

/** A platform package from before npm had the "libc" field tells by its name. */
function libcInName({ name = '', os }: Manifest): string | undefined {
  if (os === undefined) return undefined;
  return /(\b|linux)musl/.test(name) ? 'musl' : /\b(gnu|glibc)\b/.test(name) ? 'glibc' : undefined;
}

export function fitsNode(manifest: Manifest, node: NodeBinary): boolean {
  const { os, cpu, libc = libcInName(manifest) } = manifest;
  return allows(os, node.target.platform) && allows(cpu, node.target.arch) && allows(libc, node.libc);
}

/** A package that isn't installed has no package.json to ask, so its name has to tell. */
export function isNamedFor(name: string, { target, libc }: NodeBinary): boolean {
  const has = (words: string): boolean => new RegExp(`(^|[-/_.])(${words})([-_.]|$)`).test(name);
  const platform = `(${PLATFORM_WORDS[target.platform] ?? target.platform})(musl)?`;
  const arch = `${ARCH_WORDS[target.arch] ?? target.arch}|universal`;
  return has(platform) && has(arch) && name.includes('musl') === (libc === 'musl');
}

/** One platform may have alternatives, as Windows has "-msvc" and "-gnu". */
export const withoutToolchain = (name: string): string => name.replace(/-(gnu|gnullvm|msvc|glibc|baseline)$/, '');

export function platformPackagesMissing(specs: readonly string[], target: Target): BuildError {
  const quoted = specs.map((spec) => (/^[\w@/.^~+-]+$/.test(spec) ? spec : `'${spec.replaceAll("'", `'\\''`)}'`));
  return new BuildError(
    `The binaries for ${target.name} are not installed: ${specs.join(', ')}.`,
    `Install them with: npm install --no-save --force ${quoted.join(' ')}`,
  );
}

export function builtForOtherPlatform(name: string, example: string, target: Target): BuildError {
  return new BuildError(
    `The package "${name}" has no binary for ${target.name}; "${example}" is for another platform.`,
    `If it publishes one, fetch it with: npm rebuild ${name} --platform=${target.platform} --arch=${target.arch}${libcOf(target) === 'musl' ? ' --libc=musl' : ''}\n  Or build on ${target.name}. If the app can do without it, add --external ${name}.`,
  );
}
