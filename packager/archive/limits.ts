// Refuses what can't fit, before the work on it starts.

import { TAR_BLOCK } from '../../runtime/archive/format';
import { MAX_FILES, tooManyFiles } from '../disk/walk';
import { archiveLimit } from '../executable/formats';
import type { Target } from '../executable/node/target';
import { BuildError } from '../messages/errors';
import { formatSize } from '../messages/sizes';
import type { BuiltExecutable } from './build-result';
import type { Item } from './item';

export function checkArchiveSize(size: number, target: Target): void {
  if (size <= archiveLimit(target)) return;
  throw new BuildError(
    `The files to bake come to ${formatSize(size)}, and an executable for ${target.name} holds at most ${formatSize(archiveLimit(target))}.`,
    'Leave the largest out with --exclude, and keep them beside the executable.',
  );
}

/** Goes by the sizes before compression, since only those are known at once. */
export function checkInput(contents: Iterable<Item['content']>, target: Target): void {
  const distinct = new Set(contents);
  if (distinct.size > MAX_FILES) throw tooManyFiles('to bake');
  let size = 0;
  for (const content of distinct) size += content ? content.size + TAR_BLOCK : 0;
  checkArchiveSize(size, target);
}

export function checkBudget({ target, size }: Pick<BuiltExecutable, 'target' | 'size'>, budget: number): void {
  if (size.total <= budget) return;
  const parts = `Node ${formatSize(size.node)}, code ${formatSize(size.code)}, assets ${formatSize(size.assets)}`;
  throw new BuildError(
    `The executable for ${target} would be ${formatSize(size.total)} (${parts}), which is ${formatSize(size.total - budget)} over the budget of ${formatSize(budget)}.`,
    'Leave files out with --exclude, or raise --max-size.',
  );
}
