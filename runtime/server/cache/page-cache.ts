import { isUtf8 } from 'node:buffer';
import type { IncomingHttpHeaders } from 'node:http';
import { Context } from '../core/context';
import type { Next } from '../core/pending';
import { printable } from '../errors/log-text';
import { isMultipart } from '../request/request-body';
import { failedPrecondition, parseHttpDate } from '../static/preconditions';
import { SECOND } from '../stores/store';
import type { CacheEntry, EntryStore } from './entry';
import { ageOf, freshFor, initialAge, isFreshEnough, requestDirectives } from './freshness';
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

/** Whom an answer was made for. */
interface Asker {
  readonly headers: IncomingHttpHeaders;
  readonly host?: string;
}

const askerOf = (c: Context): Asker => ({
  headers: c.incoming.headers,
  host: c.host.replace(/:\d*$/, '').toLowerCase(),
});

const isForHost = (entry: CacheEntry, { host }: Asker): boolean =>
  !entry.host || host === undefined || entry.host === host;

/** There is no telling every way by which a cookie may reach a handler, so only the app's word lets one be ignored. */
const allows = (c: Context, rule: CompiledRule | undefined): boolean =>
  c.incoming.headers.cookie === undefined || rule?.isPublic === true;

const ruleFor = (rules: CompiledRule[], { headers }: Pick<CacheEntry, 'headers'>): CompiledRule | undefined =>
  rules.find((rule) => rule.coversType(String(headers['content-type'])));

export class PageCache {
  private readonly awaited = new Map<string, Flight>();
  private readonly flights = new Set<Flight>();

  constructor(private readonly entries: EntryStore) {}

  /** Also returns the key under which the entry is, or would be. */
  lookUp(baseKey: string, asker: Asker): { key: string; entry?: CacheEntry } {
    const first = this.fresh(baseKey);
    const key = first?.vary.length ? variantKey(baseKey, first.vary, asker.headers) : baseKey;
    const entry = key === baseKey ? first : this.fresh(key);
    return entry && isForHost(entry, asker) ? { key, entry } : { key };
  }

  store(baseKey: string, path: string, asker: Asker, answer: Shareable, ttl = Number.POSITIVE_INFINITY, age = 0): void {
    const { headers, body } = answer;
    const first = asker.host === undefined ? undefined : this.fresh(baseKey);
    const hasSeveralHosts = first && (first.vary.includes('host') || !isForHost(first, asker));
    const vary = hasSeveralHosts ? [...new Set([...answer.vary, 'host'])].sort() : answer.vary;
    const expires = Number.isFinite(ttl) ? Date.now() + ttl * SECOND : null;
    const facts = { path, expires, made: Date.now() - age * SECOND, host: asker.host };
    const key = vary.length > 0 ? variantKey(baseKey, vary, asker.headers) : baseKey;
    this.entries.set(key, { ...facts, vary: [], headers, body });
    if (key !== baseKey) this.entries.set(baseKey, { ...facts, vary, headers: {}, body: Buffer.alloc(0) });
  }

  /** After a request that has changed what its URL names (RFC 9111, 4.4). Most have no entry, and cost no search. */
  changed({ path, queryString }: Context): void {
    for (const flight of this.flights) flight.outdated ||= flight.path === path;
    if (this.fresh(requestKey({ method: 'GET', path, queryString }))) this.invalidate((other) => other === path);
  }

  invalidate(matches: (path: string) => boolean): void {
    for (const flight of this.flights) flight.outdated ||= matches(flight.path);
    this.entries.deleteByPath(matches);
  }

  /** Stands in for a route's handler. */
  async answer(c: Context, runHandler: Next, rules: CompiledRule[]): Promise<void> {
    const baseKey = rules.some((rule) => allows(c, rule)) ? await keyFor(c) : undefined;
    const asked = requestDirectives(c.incoming.headers);
    const takesAnyAge = !asked.has('no-cache') && !asked.has('max-age');
    for (let mayWait = takesAnyAge; ; ) {
      const { key, entry } = baseKey === undefined ? {} : this.lookUp(baseKey, askerOf(c));
      if (entry && allows(c, ruleFor(rules, entry)) && isFreshEnough(entry, asked)) return replay(c, entry);
      if (asked.has('only-if-cached')) return void c.status(504).text('This is not in the cache.\n');
      // A handler may spare itself the body for HEAD, and that answer must not be the one for GET.
      if (!baseKey || !key || c.method === 'HEAD' || asked.has('no-store')) return runHandler();
      const other: Flight | undefined = mayWait && !entry ? this.awaited.get(key) : undefined;
      if (other) {
        // After a run that stored nothing, the waiting requests all go ahead at once rather than in a queue.
        mayWait = (await other.landed) === true;
        continue;
      }
      const flight: Flight = { path: c.path, outdated: false };
      this.flights.add(flight);
      if (mayWait && !entry) this.awaited.set(key, flight);
      flight.landed = this.fill(c, runHandler, rules, baseKey, flight).finally(() => {
        this.flights.delete(flight);
        if (this.awaited.get(key) === flight) this.awaited.delete(key);
      });
      return void (await flight.landed);
    }
  }

  private async fill(c: Context, run: Next, rules: CompiledRule[], baseKey: string, flight: Flight): Promise<boolean> {
    const answer = await watchHandler(c, run);
    const rule = answer && ruleFor(rules, answer);
    const headers = c.outgoing.getHeaders();
    const ttl = Math.min(rule?.ttl ?? Number.POSITIVE_INFINITY, freshFor(headers));
    c.setHeader('X-Cache', 'MISS');
    if (!answer || !rule || !allows(c, rule) || ttl <= 0 || flight.outdated) return false;
    try {
      this.store(baseKey, c.path, askerOf(c), answer, ttl, initialAge(headers));
    } catch (error) {
      c.settings.logger.warn(printable(`The response cache could not store ${c.path}: ${(error as Error).message}`));
    }
    return this.lookUp(baseKey, askerOf(c)).entry !== undefined;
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

function clientHasIt({ method, incoming }: Context, { headers }: CacheEntry): boolean {
  // If-Match and If-Unmodified-Since are not for a cache to judge (RFC 9111, 4.3.2).
  const { 'if-none-match': tags, 'if-modified-since': since } = incoming.headers;
  const etag = String(headers.etag ?? '').replace(/^W\//, '');
  const validators = { etag, modified: parseHttpDate(headers['last-modified']?.toString()) };
  const failed = failedPrecondition({ 'if-none-match': tags || undefined, 'if-modified-since': since }, validators);
  return failed !== undefined && (method === 'GET' || method === 'HEAD');
}

function replay(c: Context, entry: CacheEntry): void {
  const { headers, body } = entry;
  const age = ageOf(entry);
  for (const [name, value] of Object.entries(headers))
    c.setHeader(name, typeof value === 'string' ? value : [...value]);
  // An after filter sees text as it did on the miss, and can't change the stored bytes.
  const isText = String(headers['content-type']).endsWith('charset=utf-8') && isUtf8(body);
  c.setHeader('X-Cache', 'HIT')
    .setHeader('Age', age && Math.floor(age))
    .status(clientHasIt(c, entry) ? 304 : 200)
    .send(isText ? body.toString() : Buffer.from(body));
}
