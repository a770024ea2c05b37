import type { Warning } from '../../messages/reporter';

/** The first Node whose single executables can hold assets. */
export const OLDEST_VERSION = '20.12.0';

export const majorOf = (version: string): number => Number.parseInt(version, 10);

/** Negative if `first` is the older one. */
export function compareVersions(first: string, second: string): number {
  const others = second.split('.').map(majorOf);
  const differences = first.split('.').map((part, index) => majorOf(part) - (others[index] ?? 0));
  return differences.find((difference) => difference !== 0) ?? 0;
}

/** Assets reached the 21 line, too, only in its last months. */
export function supportsAssets(version: string): boolean {
  return compareVersions(version, majorOf(version) === 21 ? '21.7.0' : OLDEST_VERSION) >= 0;
}

/** Whether the SEA configuration of this Node takes `execArgv`. */
export function supportsExecArgv(version: string): boolean {
  return compareVersions(version, majorOf(version) === 22 ? '22.20.0' : '24.7.0') >= 0;
}

/**
 * Node's schedule is regular. Up to 26 there were two majors a year: 20 ended in April 2026 and 21 in June 2024.
 * From 26 on there is one a year, which ends in the April three years after its release.
 */
export function endOfLife(major: number): string {
  if (major >= 26) return `${2029 + (major - 26)}-04-30`;
  return major % 2 === 0 ? `${2026 + (major - 20) / 2}-04-30` : `${2024 + (major - 21) / 2}-06-01`;
}

export function endOfLifeWarning(version: string, today: Date = new Date()): Warning | undefined {
  const end = endOfLife(majorOf(version));
  if (today.toISOString().slice(0, end.length) <= end) return undefined;
  return {
    message: `Node ${majorOf(version)} reached its end of life on ${end}, and gets no more security fixes.`,
    remedy: 'Build with a supported one: --node-version lts.',
  };
}
