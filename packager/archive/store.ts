// Decides how each content is stored, and has it compressed unless the cache holds it.
import type { BuildCache, Extent } from '../disk/cache/build-cache';
import type { Reporter } from '../messages/reporter';
import type { Compressor } from './compress';
import type { Content, Item } from './item';

export interface Stored {
  readonly digest: string;
  readonly content: Content;
  /** Undefined for bytes that are stored as they are, and that come straight from `content`. */
  readonly extent?: Extent;
  /** Present for gzip: where each block starts. */
  readonly blocks?: number[];
  readonly brotli?: Extent;
}

export interface Compression {
  readonly level: number;
  readonly brotli: boolean;
}

/** Brotli has no blocks, so a file is compressed in one piece, and so only up to this size. */
const BROTLI_LIMIT = 16 * 2 ** 20;

export const digestOf = (content: Content, cache: BuildCache): string =>
  'digest' in content ? content.digest : cache.digestOf(content);

interface Choice {
  readonly content: Content;
  readonly key: string;
  readonly rank: number;
}

/** Equal contents are stored once, in the form of the highest rank. So an asset stays gzipped even if it is also code. */
const RANK = { other: 0, readAtStart: 1, asset: 2 } as const;
const rankOf = ({ isPublic, plain }: Item): number => (isPublic ? RANK.asset : plain ? RANK.readAtStart : RANK.other);

const storedKey = (digest: string, level: number): string => `stored ${level} ${digest}`;

/** zlib is loaded only if there is something to compress. */
function lazyCompressor(cache: BuildCache): { get(): Compressor; finish(): Promise<void> | undefined } {
  let compressor: Compressor | undefined;
  const create = (): Compressor => new (require('./compress') as typeof import('./compress')).Compressor(cache);
  return { get: () => (compressor ??= create()), finish: () => compressor?.finish() };
}

function progressOf(task: string, contents: Iterable<Content>, reporter: Reporter): (bytes: number) => void {
  const total = [...contents].reduce((sum, { size }) => sum + size, 0);
  let done = 0;
  return (bytes) => {
    done += bytes;
    reporter.progress({ task, done: Math.min(done, total), total });
  };
}

async function addBrotli(
  stored: Map<string, Stored>,
  assets: Stored[],
  cache: BuildCache,
  reporter: Reporter,
): Promise<void> {
  const wanted = assets.filter(({ blocks, content }) => blocks && content.size <= BROTLI_LIMIT);
  const missing = wanted.filter(({ digest }) => !cache.get(`brotli ${digest}`));
  const advance = progressOf(
    'Compressing with Brotli',
    missing.map(({ content }) => content),
    reporter,
  );
  const compressor = lazyCompressor(cache);
  for (const { digest, content } of missing) await compressor.get().brotli(content, `brotli ${digest}`, advance);
  await compressor.finish();
  for (const form of wanted) {
    const [brotli] = cache.get(`brotli ${form.digest}`)?.extents ?? [];
    if (brotli && form.extent && brotli[2] < form.extent[2]) stored.set(form.digest, { ...form, brotli });
  }
}

export async function storeContents(
  items: readonly Item[],
  { level, brotli }: Compression,
  cache: BuildCache,
  reporter: Reporter,
): Promise<Map<Content, Stored>> {
  const digests = new Map<Content, string>();
  const choices = new Map<string, Choice>();
  const compressor = lazyCompressor(cache);
  const advance = progressOf('Compressing', new Set(items.flatMap(({ content }) => content ?? [])), reporter);
  // One file is hashed while zlib's threads are busy with those before it.
  for (const item of items) {
    const { content } = item;
    if (!content) continue;
    const digest = digests.get(content) ?? digestOf(content, cache);
    digests.set(content, digest);
    const earlier = choices.get(digest);
    if (earlier && earlier.rank >= rankOf(item)) continue;
    const ownLevel = item.plain || content.size === 0 ? 0 : level;
    const key = storedKey(digest, ownLevel);
    choices.set(digest, { content, key, rank: rankOf(item) });
    if (earlier?.key !== key && !cache.get(key)) await compressor.get().store(content, ownLevel, key, advance);
  }
  await compressor.finish();

  const stored = new Map<string, Stored>();
  for (const [digest, { content, key }] of choices) {
    const kept = cache.get<number[] | undefined>(key);
    stored.set(digest, { digest, content, extent: kept?.extents?.[0], blocks: kept?.value });
  }
  const assets = brotli ? [...stored.values()].filter(({ digest }) => choices.get(digest)?.rank === RANK.asset) : [];
  await addBrotli(stored, assets, cache, reporter);
  return new Map([...digests].map(([content, digest]) => [content, stored.get(digest) as Stored]));
}
