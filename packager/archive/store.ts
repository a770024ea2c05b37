// Decides how each content is stored, and has it compressed unless the cache holds it.
import { BLOCK_SIZE } from '../../runtime/archive/format';
import type { BuildCache, Extent } from '../cache/build-cache';
import type { Reporter } from '../reporter';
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

interface Wanted {
  readonly content: Content;
  plain: boolean;
  isPublic: boolean;
}

/** Brotli has no blocks, so a file is compressed in one piece, and so only up to this size. */
const BROTLI_LIMIT = 16 * 2 ** 20;

export const digestOf = (content: Content, cache: BuildCache): string =>
  'digest' in content ? content.digest : cache.digestOf(content);

/** Equal contents are stored once. An asset stays gzipped even if it is also code, so that it can be served so. */
function distinctContents(
  items: readonly Item[],
  cache: BuildCache,
  digests: Map<Content, string>,
): Map<string, Wanted> {
  const wanted = new Map<string, Wanted>();
  for (const { content, plain = false, isPublic = false } of items) {
    if (!content) continue;
    const digest = digests.get(content) ?? digestOf(content, cache);
    digests.set(content, digest);
    const known = wanted.get(digest);
    if (!known || (isPublic && !known.isPublic)) wanted.set(digest, { content, plain, isPublic });
    else if (known.isPublic === isPublic) known.plain ||= plain;
  }
  return wanted;
}

async function withCompressor<Job extends { content: Content }>(
  jobs: Job[],
  { cache, level, task, reporter }: { cache: BuildCache; level: number; task: string; reporter: Reporter },
  start: (job: Job, compressor: Compressor, tools: typeof import('./compress')) => Promise<void> | void,
): Promise<void> {
  if (jobs.length === 0) return;
  const tools: typeof import('./compress') = require('./compress');
  const total = jobs.reduce((sum, { content }) => sum + content.size, 0);
  let done = 0;
  const compressor = new tools.Compressor(cache, level, (bytes) => {
    done += bytes;
    reporter.progress({ task, done, total });
  });
  for (const job of jobs) await start(job, compressor, tools);
  await compressor.finish();
}

export async function storeContents(
  items: readonly Item[],
  { level, brotli }: Compression,
  cache: BuildCache,
  reporter: Reporter,
): Promise<Map<Content, Stored>> {
  const digests = new Map<Content, string>();
  const jobs = [...distinctContents(items, cache, digests)].map(([digest, { content, plain, isPublic }]) => {
    const asItIs = plain || level === 0 || content.size === 0;
    return { digest, content, isPublic, asItIs, key: `stored ${asItIs ? 0 : level} ${digest}` };
  });

  const missing = jobs.filter(({ key }) => !cache.get(key));
  await withCompressor(missing, { cache, level, reporter, task: 'Compressing' }, (job, compressor, tools) => {
    const { content, key, asItIs } = job;
    if (!asItIs && tools.seemsCompressible(content)) {
      return compressor.gzip(content, (extent, blocks) =>
        blocks && !tools.shrinks(content.size, extent[2])
          ? cache.set(key, undefined)
          : cache.set(key, blocks, [extent]),
      );
    }
    // Small files are copied, since reading one pack is quicker than opening each of them again.
    if ('read' in content || content.size > BLOCK_SIZE) return cache.set(key, undefined);
    return compressor.copy(content, (extent) => cache.set(key, undefined, [extent]));
  });

  const forBrotli = jobs.filter(
    (job) => brotli && job.isPublic && job.content.size <= BROTLI_LIMIT && cache.get(job.key)?.value,
  );
  const missingBrotli = forBrotli.filter(({ digest }) => !cache.get(`brotli ${digest}`));
  await withCompressor(missingBrotli, { cache, level, reporter, task: 'Compressing with Brotli' }, (job, compressor) =>
    compressor.brotli(job.content, (extent) => cache.set(`brotli ${job.digest}`, undefined, [extent])),
  );

  const withBrotli = new Set(forBrotli);
  const stored = new Map<string, Stored>();
  for (const job of jobs) {
    const { digest, content, key } = job;
    const { value: blocks, extents: [extent] = [] } = cache.get<number[] | undefined>(key) ?? {};
    const form = withBrotli.has(job) ? cache.get(`brotli ${digest}`)?.extents?.[0] : undefined;
    stored.set(digest, {
      digest,
      content,
      extent,
      blocks,
      brotli: form && extent && form[2] < extent[2] ? form : undefined,
    });
  }
  return new Map([...digests].map(([content, digest]) => [content, stored.get(digest) as Stored]));
}
