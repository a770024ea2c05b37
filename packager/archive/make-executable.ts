import fs from 'node:fs';
import type { NamedFiles } from '../app/project/asset-folders';
import type { Draft } from '../disk/drafts';
import { allowInterrupt } from '../disk/on-interrupt';
import type { Slot } from '../executable/formats';
import type { NodeBinary } from '../executable/node/node-binary';
import { runSignCommand } from '../release';
import type { BuiltExecutable } from './build-result';
import { type Bundle, bundle, type Workplace } from './contents';
import { describeBundle } from './contents/report';
import { checkArchiveSize, checkBudget, checkInput } from './limits';
import { planArchive } from './plan';
import { storeContents } from './store';
import { writeArchive } from './write-archive';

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
