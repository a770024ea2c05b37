import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { sha256 } from '../../disk/cache/sealed-file';
import { withCleanUp } from '../../disk/on-interrupt';
import { BuildError } from '../../messages/errors';

const DRAFT_NAME = /^draft-(?<machine>\w+)-(?<pid>\d+)-/;
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;
const REMOVAL = { recursive: true, force: true, maxRetries: 3 };

/** Containers that share a cache don't share process ids. */
const thisMachine = (): string => sha256(os.hostname()).slice(0, 8);

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

function sweepDrafts(folder: string): void {
  for (const name of fs.readdirSync(folder)) {
    const owner = DRAFT_NAME.exec(name)?.groups;
    const draft = path.join(folder, name);
    const stats = owner && fs.statSync(draft, { throwIfNoEntry: false });
    if (!owner || !stats) continue;
    const ownerIsGone = owner.machine === thisMachine() && hasEnded(Number(owner.pid));
    if (ownerIsGone || Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) fs.rmSync(draft, REMOVAL);
  }
}

function makeDraft(folder: string): string {
  try {
    fs.mkdirSync(folder, { recursive: true });
    sweepDrafts(folder);
    return fs.mkdtempSync(path.join(folder, `draft-${thisMachine()}-${process.pid}-`));
  } catch (cause) {
    throw new BuildError(
      `The cache folder "${folder}" can't be written (${(cause as NodeJS.ErrnoException).code}).`,
      'Set BAKED_PACK_CACHE to a folder that you can write to.',
      { cause },
    );
  }
}

/** Lends `work` an empty folder inside a folder of the cache, and clears away those that killed builds left there. */
export async function withDraftFolder<Result>(
  folder: string,
  work: (draft: string) => Promise<Result>,
): Promise<Result> {
  const draft = makeDraft(folder);
  return withCleanUp(
    () => fs.rmSync(draft, REMOVAL),
    () => work(draft),
  );
}
