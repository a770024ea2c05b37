import path from 'node:path';
import { positiveNumber, refuseUnknownOptions } from '../core/check-options';
import type { Handler } from '../core/handler';
import { FIRST_ERROR_STATUS } from '../errors/http-error';
import { withCharset } from '../response/answer';
import { canonicalPath } from '../routing/canonical-path';
import { WEBSOCKET } from '../routing/route-table';
import { DiskEntries } from './disk-entries';
import type { EntryStore } from './entry';
import { type KeyParts, requestKey } from './keys';
import { memoryEntries } from './memory-entries';
import { PageCache } from './page-cache';
import { type CacheRule, compileRule, matcherFor } from './rules';

export interface ResponseCacheOptions {
  readonly rules: readonly CacheRule[];
  /** A folder in which entries outlive a restart, and are shared between workers. */
  readonly dir?: string;
  /** In bytes, for memory and for the folder. Default: 64 MB. */
  readonly maxSize?: number;
}

export interface CachedResponse {
  readonly body: Buffer;
  /** By names in lower case. */
  readonly headers: Readonly<Record<string, string | string[]>>;
}

/** Middleware, with methods for its entries. A `url` is a path with its query, and means a GET. */
export interface ResponseCache extends Handler {
  get(url: string): Promise<CachedResponse | undefined>;
  /** `mimeType` and `ttl` default to those of the first rule for the path. */
  set(url: string, body: string | Uint8Array, options?: { mimeType?: string; ttl?: number }): Promise<void>;
  /** Removes the entries whose path matches, whatever their query; without a pattern, all. */
  invalidate(pattern?: string | RegExp): Promise<void>;
}

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PROPFIND', 'REPORT', 'SEARCH', 'QUERY'];
const DEFAULT_MAX_SIZE = 64 * 1024 * 1024;

function partsOf(url: string): KeyParts {
  const canonical = canonicalPath(url);
  if (canonical === undefined) throw new TypeError(`The URL "${url}" has a broken escape. Write "%" as "%25".`);
  return { method: 'GET', path: canonical, queryString: url.split('?').slice(1).join('?') };
}

/** Stores the answers of routes' handlers. All middleware still runs for every request, wherever this one stands. */
export function responseCache(options: ResponseCacheOptions): ResponseCache {
  refuseUnknownOptions('responseCache()', options, ['rules', 'dir', 'maxSize']);
  if (!Array.isArray(options.rules))
    throw new TypeError('responseCache() needs "rules", such as [{ path: "/report" }].');
  const rules = options.rules.map(compileRule);
  const maxSize = positiveNumber('maxSize', options.maxSize ?? DEFAULT_MAX_SIZE, 'bytes');
  const folder = options.dir ? path.resolve(options.dir) : undefined;
  let warning: string | undefined;
  let opened: PageCache | undefined;

  function openEntries(): EntryStore {
    try {
      if (folder) return new DiskEntries(folder, maxSize);
    } catch (error) {
      warning = `The response cache keeps to memory, since it can't write to its "dir": ${(error as Error).message}`;
    }
    return memoryEntries(maxSize);
  }
  const cache = (): PageCache => (opened ??= new PageCache(openEntries()));

  const middleware: Handler = (c, next) => {
    const covering = rules.filter((rule) => rule.coversRequest(c.method, c.path));
    if (!c.route || c.route.method === WEBSOCKET) return next();
    if (covering.length === 0) {
      const mayChangePage = !SAFE_METHODS.includes(c.method) && rules.some((rule) => rule.coversRequest('GET', c.path));
      if (mayChangePage) c.beforeSending(() => void (c.statusCode < FIRST_ERROR_STATUS && cache().changed(c)));
      return next();
    }
    const pages = cache();
    if (warning) c.settings.logger.warn(warning);
    warning = undefined;
    c.aroundHandler ??= (runHandler) => pages.answer(c, runHandler, covering);
    return next();
  };

  const methods: Pick<ResponseCache, 'get' | 'set' | 'invalidate'> = {
    async get(url) {
      const { entry } = cache().lookUp(requestKey(partsOf(url)), { headers: {} });
      return entry && { body: Buffer.from(entry.body), headers: structuredClone(entry.headers) };
    },
    async set(url, body, { mimeType, ttl } = {}) {
      const parts = partsOf(url);
      const rule = options.rules[rules.findIndex((each) => each.coversRequest('GET', parts.path))];
      if (!rule)
        throw new TypeError(`No cache rule covers "${parts.path}", so the entry would never be sent. Add one.`);
      const ruleType = rule.mimeType?.includes('*') ? undefined : rule.mimeType;
      const type = mimeType ?? ruleType ?? (typeof body === 'string' ? 'text/plain' : 'application/octet-stream');
      const answer = { vary: [], headers: { 'content-type': withCharset(type) }, body: Buffer.from(body) };
      const seconds = ttl === undefined ? rule.ttl : positiveNumber('ttl', ttl, 'seconds');
      cache().store(requestKey(parts), parts.path, { headers: {} }, answer, seconds);
    },
    async invalidate(pattern = '/*') {
      cache().invalidate(matcherFor(pattern));
    },
  };
  return Object.assign(middleware, methods);
}
