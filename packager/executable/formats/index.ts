import fs from 'node:fs';
import path from 'node:path';
import { dropLeastUsed, openSealed, seal, sha256 } from '../../disk/cache/sealed-file';
import { ownVersion } from '../../disk/own-package';
import { withDraftFolder } from '../node/draft-folder';
import { shareWork } from '../node/shared-work';
import type { Target } from '../node/target';
import { seaConfig } from './blob';
import { readAt } from './bytes';
import type { BaseFacts } from './make-base';
import { openSlot } from './open-slot';
import type { ExecutableRequest, Slot } from './request';
import { closeSlot } from './slot-layout';
import { readIcon } from './windows-icon';

export { supportsExecArgv } from '../node/version';
export type { ExecutableRequest, Slot, WindowsDetails } from './request';

/** Raise this when the same inputs come to make another base. */
const BASE_FORMAT = 3;
const MAX_CACHED_BYTES = 2 * 2 ** 30;

/** A note's size has 32 bits, and the boot script needs some of it. */
const ELF_LIMIT = 2 ** 32 - 2 ** 24;
/** Windows loads no image of 2 GB, and Apple silicon has as much room below its shared libraries. Node counts too. */
const IMAGE_LIMIT = 1.5 * 2 ** 30;

/** The largest archive that an executable for `target` can hold, in bytes. */
export function archiveLimit(target: Target): number {
  return ['win32', 'darwin'].includes(target.platform) ? IMAGE_LIMIT : ELF_LIMIT;
}

function baseFileFor(request: ExecutableRequest): string {
  const { node, bootScript, keepSymbols, locales, windows, cacheFolder } = request;
  const isWindows = node.target.platform === 'win32';
  const details = isWindows && { ...windows, icon: windows.icon === undefined ? '' : sha256(readIcon(windows.icon)) };
  const inputs = [BASE_FORMAT, ownVersion, node.id, bootScript, seaConfig(request), keepSymbols, locales, details];
  const key = sha256(JSON.stringify(inputs)).slice(0, 24);
  return path.join(cacheFolder, 'bases', `${node.target.name}-${node.version}-${key}`);
}

async function cacheBase(request: ExecutableRequest, baseFile: string): Promise<BaseFacts> {
  const { makeBase }: typeof import('./make-base') = require('./make-base');
  const folder = path.dirname(baseFile);
  return withDraftFolder(folder, async (draftFolder) => {
    const draft = path.join(draftFolder, 'base');
    const facts = await makeBase(request, draft);
    await seal(draft, baseFile, facts);
    dropLeastUsed(baseFile, MAX_CACHED_BYTES);
    return facts;
  });
}

function openWithoutSlot(request: ExecutableRequest, failedAssumption: string): Slot {
  const { injectWithPostject }: typeof import('./plain-postject') = require('./plain-postject');
  request.reporter.warn({
    message: `Builds with the Node "${request.node.file}" are slow, as it isn't true of it that ${failedAssumption}.`,
    remedy: 'Use an official Node, with --node-version.',
  });
  fs.writeFileSync(request.file, '');
  return openSlot(request, 0, (fd) => (archiveSize) => injectWithPostject(request, fd, archiveSize));
}

/** Starts an executable as a copy of the cached base for this Node, which is made first if need be. */
export async function openExecutable(request: ExecutableRequest): Promise<Slot> {
  const baseFile = baseFileFor(request);
  const facts =
    (await openSealed<BaseFacts>(baseFile)) ?? (await shareWork(baseFile, () => cacheBase(request, baseFile)));
  if ('failedAssumption' in facts) return openWithoutSlot(request, facts.failedAssumption);
  try {
    await fs.promises.copyFile(baseFile, request.file, fs.constants.COPYFILE_FICLONE);
  } catch (error) {
    // Another build may just have dropped this base from the cache.
    if (!fs.existsSync(baseFile)) return openExecutable(request);
    throw error;
  }
  const { layout } = facts;
  return openSlot(request, layout.offset, (fd) => {
    const rest = readAt(fd, layout.offset, fs.fstatSync(fd).size - layout.offset);
    return (archiveSize) => closeSlot(fd, layout, rest, archiveSize);
  });
}
