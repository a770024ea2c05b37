import { readPart } from '../../disk/disk-file';
import { BuildError } from '../../messages/errors';
import { didYouMean } from '../../messages/suggest';

/** What an executable runs on, in the words of `process.platform` and `process.arch`. */
export interface Target {
  /** As the user writes it: "linux-x64", "linux-x64-musl", "macos-arm64", "windows-x64". */
  readonly name: string;
  readonly platform: NodeJS.Platform;
  readonly arch: NodeJS.Architecture;
}

const SYSTEM_NAMES: Partial<Record<NodeJS.Platform, string>> = { darwin: 'macos', win32: 'windows' };

export type Libc = 'glibc' | 'musl';

export function makeTarget(platform: NodeJS.Platform, arch: NodeJS.Architecture, libc?: Libc): Target {
  return { name: `${SYSTEM_NAMES[platform] ?? platform}-${arch}${libc === 'musl' ? '-musl' : ''}`, platform, arch };
}

export function libcOf({ name, platform }: Target): Libc | undefined {
  if (platform === 'linux') return name.endsWith('-musl') ? 'musl' : 'glibc';
  return undefined;
}

/** The targets for which the Node project publishes builds, and which `--target all` stands for. */
export const OFFICIAL_TARGETS: readonly Target[] = (['linux', 'darwin', 'win32'] as const).flatMap((platform) => [
  makeTarget(platform, 'x64'),
  makeTarget(platform, 'arm64'),
]);

const TARGETS = [...OFFICIAL_TARGETS, makeTarget('linux', 'x64', 'musl'), makeTarget('linux', 'arm64', 'musl')];

/** A program names its loader right behind its headers. */
const LOADER_NAME_WITHIN = 4096;
let host: Target | undefined;

export function hostTarget(): Target {
  const isMusl = (): boolean =>
    process.platform === 'linux' && readPart(process.execPath, 0, LOADER_NAME_WITHIN).includes('/ld-musl-');
  host ??= makeTarget(process.platform, process.arch, isMusl() ? 'musl' : undefined);
  return host;
}

/** Other tools' words for the same systems are too far from ours for a spelling check. */
function inOurWords(name: string): string {
  return name
    .toLowerCase()
    .replace(/^(darwin|osx|mac)\b/, 'macos')
    .replace(/^win(32|64)?\b/, 'windows')
    .replace(/^(alpine|linux-?musl)\b(.*)/, 'linux$2-musl')
    .replace(/\b(amd64|x86[-_]64)\b/, 'x64')
    .replace(/\baarch64\b/, 'arm64');
}

function parseTarget(name: string): readonly Target[] {
  if (name === 'all') return OFFICIAL_TARGETS;
  const target = TARGETS.find((candidate) => candidate.name === name);
  if (target) return [target];
  const names = TARGETS.map((candidate) => candidate.name);
  const meant = didYouMean(inOurWords(name), [...names, 'all']);
  const choice = `Choose from ${names.join(', ')} and all.`;
  throw new BuildError(
    `There is no target "${name}".`,
    meant ? `Did you mean "${meant}"? ${choice}` : `${choice} For another system, name a Node for it with --node FILE.`,
  );
}

export function parseTargets(names: readonly string[]): Target[] {
  return [...new Set(names.flatMap(parseTarget))];
}
