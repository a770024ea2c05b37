import { BuildError } from '../errors';
import { didYouMean } from '../suggest';

/** What an executable runs on, in the words of `process.platform` and `process.arch`. */
export interface Target {
  /** As the user writes it: "linux-x64", "macos-arm64", "windows-x64". */
  readonly name: string;
  readonly platform: NodeJS.Platform;
  readonly arch: NodeJS.Architecture;
}

const SYSTEM_NAMES: Partial<Record<NodeJS.Platform, string>> = { darwin: 'macos', win32: 'windows' };

export function makeTarget(platform: NodeJS.Platform, arch: NodeJS.Architecture): Target {
  return { name: `${SYSTEM_NAMES[platform] ?? platform}-${arch}`, platform, arch };
}

/** The targets for which the Node project publishes builds, and which `--target all` stands for. */
export const OFFICIAL_TARGETS: readonly Target[] = (['linux', 'darwin', 'win32'] as const).flatMap((platform) => [
  makeTarget(platform, 'x64'),
  makeTarget(platform, 'arm64'),
]);

export function hostTarget(): Target {
  return makeTarget(process.platform, process.arch);
}

/** Other tools' words for the same systems are too far from ours for a spelling check. */
function inOurWords(name: string): string {
  return name
    .toLowerCase()
    .replace(/^(darwin|osx|mac)\b/, 'macos')
    .replace(/^win(32|64)?\b/, 'windows')
    .replace(/\b(amd64|x86[-_]64)$/, 'x64')
    .replace(/\baarch64$/, 'arm64');
}

function parseTarget(name: string): readonly Target[] {
  if (name === 'all') return OFFICIAL_TARGETS;
  const target = OFFICIAL_TARGETS.find((candidate) => candidate.name === name);
  if (target) return [target];
  const names = OFFICIAL_TARGETS.map((candidate) => candidate.name);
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
