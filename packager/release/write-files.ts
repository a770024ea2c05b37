import fs from 'node:fs';
import path from 'node:path';
import { hashFile } from '../disk/cache/sealed-file';
import { CHECKSUMS_NAME, fileStem, NOTICES_NAME, programEnding } from '../executable/names';
import { writeTarGz, writeZip } from './archives';
import { makeNotices } from './notices';
import type { Release, ReleasedExecutable } from './release';
import { makeSbom } from './sbom';
import { Staging } from './staging';

/** A file's name in the output folder, and its SHA-256. */
type Checksum = readonly [name: string, digest: string];

async function stageText(staging: Staging, name: string, text: string): Promise<Checksum> {
  const draft = staging.draft(name);
  fs.writeFileSync(draft, text);
  return [name, await hashFile(draft)];
}

async function stageCompanions(
  staging: Staging,
  release: Release,
  executable: ReleasedExecutable,
): Promise<Checksum[]> {
  const { file, node } = executable;
  const stem = path.basename(file, programEnding(node.target));
  const digest = await hashFile(file);
  const sbom = await stageText(staging, `${stem}.cdx.json`, makeSbom(release, executable, digest));
  const checksums: Checksum[] = [[path.relative(release.outDir, file), digest], sbom];
  if (!release.archives) return checksums;

  const [name, write] = node.target.platform === 'win32' ? [`${stem}.zip`, writeZip] : [`${stem}.tar.gz`, writeTarGz];
  await write(staging.draft(name), [
    { name: fileStem(release.name) + programEnding(node.target), file, mode: 0o755 },
    { name: NOTICES_NAME, file: staging.draft(NOTICES_NAME), mode: 0o644 },
  ]);
  return [...checksums, [name, await hashFile(staging.draft(name))]];
}

export async function writeFiles(release: Release): Promise<string[]> {
  const staging = new Staging(release.outDir);
  try {
    const notices = await stageText(staging, NOTICES_NAME, makeNotices(release));
    const work = release.executables.map((executable) => stageCompanions(staging, release, executable));
    // Nothing may still be writing when the drafts are deleted.
    await Promise.allSettled(work);
    const checksums = [notices, ...(await Promise.all(work)).flat()];
    checksums.sort(([first], [second]) => (first < second ? -1 : 1));
    await stageText(staging, CHECKSUMS_NAME, checksums.map(([name, digest]) => `${digest}  ${name}\n`).join(''));
    return staging.publish();
  } finally {
    staging.discard();
  }
}
