import fs from 'node:fs';
import path from 'node:path';
import { dropLeastUsed, openSealed, seal } from '../../disk/cache/sealed-file';
import { BuildError } from '../../messages/errors';
import { namedAbi } from './abi';
import { withDraftFolder } from './draft-folder';
import { examineNode, type NodeFacts } from './examine';
import { type NodeBinary, type Surroundings, toNodeBinary } from './node-binary';
import { shareWork } from './shared-work';
import type { Target } from './target';

/** Room for three versions of all six targets. */
const MAX_CACHED_BYTES = 2.5 * 2 ** 30;

interface CachedNode {
  readonly facts: NodeFacts;
  readonly license?: string;
}

/** Windows runs a file only if its name has an ending. */
function cachedName(version: string, target: Target): string {
  return `node-v${version}-${target.name}${target.platform === 'win32' ? '.exe' : ''}`;
}

async function fetchInto(file: string, version: string, target: Target, around: Surroundings): Promise<CachedNode> {
  const { downloadNode }: typeof import('./download') = require('./download');
  const folder = path.dirname(file);
  const cached = await withDraftFolder(folder, async (draft) => {
    const { binary, license } = await downloadNode(version, target, draft, around.reporter);
    const facts = await examineNode(binary);
    if (typeof facts === 'string' || facts.version !== version || facts.target.name !== target.name) {
      const reason = typeof facts === 'string' ? facts : `it is Node ${facts.version} for ${facts.target.name}`;
      throw new BuildError(
        `The download of Node ${version} for ${target.name} can't be a base: ${reason}.`,
        'Check that NODEJS_ORG_MIRROR holds the official builds, or name a Node with --node FILE.',
      );
    }
    fs.chmodSync(binary, 0o755);
    await seal(binary, file, { facts, license });
    return { facts, license };
  });
  dropLeastUsed(file, MAX_CACHED_BYTES);
  return cached;
}

/** The build that the Node project publishes, from the cache or else from the network. */
export async function provideOfficialNode(version: string, target: Target, around: Surroundings): Promise<NodeBinary> {
  const file = path.join(around.cacheFolder, 'node', cachedName(version, target));
  const { facts, license } = await shareWork(
    file,
    async () => (await openSealed<CachedNode>(file)) ?? fetchInto(file, version, target, around),
  );
  // A Node that an earlier baked-pack cached has no ABI on record.
  return toNodeBinary(file, { ...facts, abi: facts.abi ?? namedAbi(fs.readFileSync(file)) ?? 0 }, () => license);
}
