import path from 'node:path';
import { readRecord, writeRecord } from '../../disk/cache/sealed-file';
import { BuildError, isBuildError } from '../../messages/errors';
import { mirrorUrl } from './mirror-url';
import type { Surroundings } from './node-binary';
import { shareWork } from './shared-work';
import { compareVersions, OLDEST_VERSION, supportsAssets } from './version';
import { warnOnce } from './warn-once';

/** For this long, a rebuild asks the network nothing, and the targets of a release agree on the version. */
const LIST_IS_FRESH_MS = 60 * 60 * 1000;

interface Release {
  readonly version: string;
  readonly isLts: boolean;
}

interface ReleaseList {
  readonly source: string;
  readonly fetchedAt: number;
  /** The newest first. */
  readonly releases: Release[];
}

function parseIndex(text: string, source: string): Release[] {
  try {
    return (JSON.parse(text) as { version: string; lts?: string | false }[])
      .filter(({ version }) => /^v\d+\.\d+\.\d+$/.test(version))
      .map(({ version, lts }) => ({ version: version.slice(1), isLts: Boolean(lts) }))
      .sort((first, second) => compareVersions(second.version, first.version));
  } catch (cause) {
    throw new BuildError(`${source} is not a list of Node releases.`, 'Check NODEJS_ORG_MIRROR.', { cause });
  }
}

async function listReleases({ cacheFolder, reporter }: Surroundings): Promise<Release[]> {
  const recordFile = path.join(cacheFolder, 'node', 'releases.json');
  const known = readRecord<ReleaseList>(recordFile);
  const { url, shown } = mirrorUrl('index.json');
  if (known?.source === shown && Math.abs(Date.now() - known.fetchedAt) < LIST_IS_FRESH_MS) return known.releases;
  const { fetchText }: typeof import('./fetch') = require('./fetch');
  try {
    const releases = parseIndex(await fetchText({ url, shown }, { isOptional: known !== undefined }), shown);
    writeRecord(recordFile, { source: shown, fetchedAt: Date.now(), releases } satisfies ReleaseList);
    return releases;
  } catch (error) {
    if (!known || !isBuildError(error)) throw error;
    const day = new Date(known.fetchedAt).toISOString().split('T')[0];
    warnOnce(reporter, {
      message: `${error.message} The list of Node releases from ${day} is used instead.`,
      remedy: 'Give --node-version an exact version to build without the network.',
    });
    return known.releases;
  }
}

const isExact = (version: string): boolean => version.split('.').length === 3;

/** Checks what the user wrote, and gives it in one of the forms "22.12.0", "22.12", "22" and "lts". */
export function parseVersion(written: string): string {
  const wanted = written.toLowerCase().replace(/^v|\.x$/g, '');
  if (!/^(lts|\d+(\.\d+){0,2})$/.test(wanted)) {
    throw new BuildError(
      `"${written}" is not a Node version.`,
      'Give --node-version an exact version (22.12.0), a major (22) or lts.',
    );
  }
  const newestPossible = isExact(wanted) ? wanted : `${wanted}.999`;
  if (wanted !== 'lts' && !supportsAssets(newestPossible)) {
    throw new BuildError(
      `Node ${wanted} is too old: a single executable can hold assets since ${OLDEST_VERSION} and 21.7.0.`,
      'Choose a later one, such as --node-version lts.',
    );
  }
  return wanted;
}

/** The exact version, or the newest release that matches. */
export async function resolveVersion(written: string, around: Surroundings): Promise<string> {
  const wanted = parseVersion(written);
  if (isExact(wanted)) return wanted;
  const releases = await shareWork(`releases:${around.cacheFolder}`, () => listReleases(around));
  const match = releases.find(({ version, isLts }) => (wanted === 'lts' ? isLts : version.startsWith(`${wanted}.`)));
  if (match) return match.version;
  throw new BuildError(
    `No release of Node matches "${written}".`,
    `Choose another --node-version. The newest is ${releases[0]?.version ?? 'unknown'}.`,
  );
}
