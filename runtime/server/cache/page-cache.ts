import { isUtf8 } from 'node:buffer';
import type { IncomingHttpHeaders } from 'node:http';
import { Context } from '../core/context';
import type { Next } from '../core/handler';
import { isMultipart } from '../request/request-body';
import { SECOND } from '../stores/store';
import type { CacheEntry, EntryStore } from './entry';
import { requestKey, variantKey } from './keys';
import type { CompiledRule } from './rules';
import { type Shareable, watchHandler } from './watch-handler';

/** A run of a handler that other requests wait for. It resolves to true if there may be an entry now. */
interface Flight {
  readonly path: string;
  landed?: Promise<boolean>;
  /** Set if the path is invalidated meanwhile: the handler may have read the old data. */
  outdated: boolean;
}

export class PageCache {
  private readonly awaited = new Map<string, Flight>();
  private readonly flights = new Set<Flight>();

  constructor(private readonly entries: EntryStore) {}

  /** Also returns the key under which the entry is, or would be. */
  lookUp(baseKey: string, headers: IncomingHttpHeaders): { key: string; entry?: CacheEntry } {
    const first = this.fresh(baseKey);
    if (!first || first.vary.length === 0) return { key: baseKey, entry: first };
    const key = variantKey(baseKey, first.vary, headers);
    return { key, entry: this.fresh(key) };
  }

  store(baseKey: string, path: string, asked: IncomingHttpHeaders, answer: Shareable, ttl: number | undefined): void {
    const { vary, headers, body } = answer;
    const expires = ttl === undefined ? null : Date.now() + ttl * SECOND;
    const key = vary.length > 0 ? variantKey(baseKey, vary, asked) : baseKey;
    this.entries.set(key, { path, expires, vary: [], headers, body });
    if (key !== baseKey) this.entries.set(baseKey, { path, expires, vary, headers: {}, body: Buffer.alloc(0) });
  }

  invalidate(matches: (path: string) => boolean): void {
    for (const flight of this.flights) flight.outdated ||= matches(flight.path);
    this.entries.deleteByPath(matches);
  }

  /** Stands in for a route's handler. */
  async answer(c: Context, runHandler: Next, rules: CompiledRule[]): Promise<void> {
    const baseKey = await keyFor(c);
    if (baseKey === undefined) return runHandler();
    for (let mayWait = true; ; ) {
      const { key, entry } = this.lookUp(baseKey, c.incoming.headers);
      if (entry) return replay(c, entry);
      // A handler may spare itself the body for HEAD, and that answer must not be the one for GET.
      if (c.method === 'HEAD') return runHandler();
      const other: Flight | undefined = mayWait ? this.awaited.get(key) : undefined;
      if (other) {
        // After a run that stored nothing, the waiting requests all go ahead at once rather than in a queue.
        mayWait = (await other.landed) === true;
        continue;
      }
      const flight: Flight = { path: c.path, outdated: false };
      this.flights.add(flight);
      if (mayWait) this.awaited.set(key, flight);
      flight.landed = this.fill(c, runHandler, rules, baseKey, flight).finally(() => {
        this.flights.delete(flight);
        if (this.awaited.get(key) === flight) this.awaited.delete(key);
      });
      return void (await flight.landed);
    }
  }

  private async fill(c: Context, run: Next, rules: CompiledRule[], baseKey: string, flight: Flight): Promise<boolean> {
    const answer = await watchHandler(c, run);
    const rule = answer && rules.find((each) => each.coversType(answer.headers['content-type']));
    c.setHeader('X-Cache', 'MISS');
    if (!answer || !rule || flight.outdated) return false;
    try {
      this.store(baseKey, c.path, c.incoming.headers, answer, rule.ttl);
    } catch (error) {
      c.settings.logger.warn(`The response cache could not store ${c.path}: ${(error as Error).message}`);
    }
    return this.lookUp(baseKey, c.incoming.headers).entry !== undefined;
  }

  private fresh(key: string): CacheEntry | undefined {
    const entry = this.entries.get(key);
    return entry && (entry.expires === null || entry.expires > Date.now()) ? entry : undefined;
  }
}

/** Middleware in plain JavaScript may write `c.user = user`, and the reading of such a field can't be watched. */
function hasAddedFields(c: Context): boolean {
  return Object.keys(c).length > Object.keys(new Context(c.incoming, c.outgoing, c.path, c.settings)).length;
}

/** Undefined for a request that must bypass the cache. */
async function keyFor(c: Context): Promise<string | undefined> {
  const { method, path, queryString } = c;
  const { authorization, 'content-type': type, 'content-length': length = '0' } = c.incoming.headers;
  if (c.personal || authorization !== undefined || hasAddedFields(c)) return undefined;
  if (length === '0' && !c.incoming.headers['transfer-encoding']) return requestKey({ method, path, queryString });
  if (isMultipart(c.incoming) || c.requestBody.wasReadElsewhere()) return undefined;
  return requestKey({ method, path, queryString, body: { type, bytes: await c.rawBody() } });
}

function replay(c: Context, { headers, body }: CacheEntry): void {
  for (const [name, value] of Object.entries(headers))
    c.setHeader(name, typeof value === 'string' ? value : [...value]);
  // An after filter sees text as it did on the miss, and can't change the stored bytes.
  const isText = String(headers['content-type']).endsWith('charset=utf-8') && isUtf8(body);
  c.setHeader('X-Cache', 'HIT')
    .status(200)
    .send(isText ? body.toString() : Buffer.from(body));
}
