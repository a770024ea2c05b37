import fs from 'node:fs';
import { planArchive } from './archive/plan';
import { storeContents } from './archive/store';
import { writeArchive } from './archive/write-archive';
import type { BuiltExecutable } from './build-result';
import { type Bundle, bundle, type Workplace } from './bundle';
import { describeBundle } from './bundle/report';
import type { NamedFiles } from './files/collect';
import type { Slot } from './inject';
import { checkArchiveSize, checkBudget, checkInput } from './limits';
import type { NodeBinary } from './node/node-binary';
import type { Draft } from './output/drafts';
import { allowInterrupt } from './output/on-interrupt';
import { runSignCommand } from './release';

export interface Job {
  readonly node: NodeBinary;
  readonly draft: Draft;
}

export interface Made {
  readonly job: Job;
  readonly bundle: Bundle;
  readonly executable: BuiltExecutable;
}

/** Leaves one target's executable complete in its draft. `opening` has been copying Node there meanwhile. */
export async function makeExecutable(
  job: Job,
  opening: Promise<Slot>,
  named: NamedFiles,
  workplace: Workplace,
): Promise<Made> {
  const { settings, cache, reporter } = workplace;
  const { node, draft } = job;
  const contents = await bundle(named, node, workplace);
  checkInput(
    contents.items.map(({ content }) => content),
    node.target,
  );
  const stored = await storeContents(contents.items, settings, cache, reporter);
  const plan = planArchive(contents.items, stored, cache);
  checkArchiveSize(plan.size, node.target);

  const slot = await opening;
  let done = 0;
  await writeArchive(plan, slot, { cache, level: settings.level }, (bytes) => {
    done += bytes;
    reporter.progress({ task: `Writing for ${node.target.name}`, done, total: plan.size });
    return allowInterrupt();
  });
  await slot.finish(plan.size);
  if (settings.sign) await runSignCommand(settings.sign, draft.file, node.target);

  const total = fs.statSync(draft.file).size;
  const size = { total, node: total - plan.size, code: plan.size - plan.assetSize, assets: plan.assetSize };
  const executable = {
    file: draft.output,
    target: node.target.name,
    nodeVersion: node.version,
    size,
    ...describeBundle(contents),
  };
  checkBudget(executable, settings.maxSize);
  return { job, bundle: contents, executable };
}
