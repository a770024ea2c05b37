// What the headers of a request and of an answer allow a shared cache to do (RFC 9111). Times are in seconds.
import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';
import { parseHttpDate, SECOND } from '../static/preconditions';
import type { CacheEntry } from './entry';

export type Directives = ReadonlyMap<string, string>;

const DIRECTIVE = /([^\s,=]+)(?:\s*=\s*(?:"([^"]*)"|([^\s,]*)))?/g;
const FORBID_REUSE = ['private', 'no-store', 'no-cache'];

/** One that is given twice with different values has an invalid one, and so the strictest. */
function parseDirectives(header: unknown): Directives {
  const directives = new Map<string, string>();
  for (const [, name = '', quoted, token] of String(header ?? '')
    .toLowerCase()
    .matchAll(DIRECTIVE)) {
    const value = quoted ?? token ?? '';
    directives.set(name, (directives.get(name) ?? value) === value ? value : '');
  }
  return directives;
}

const seconds = (value: unknown): number => (/^\d+$/.test(String(value)) ? Number(value) : 0);

export function requestDirectives({ 'cache-control': cacheControl, pragma }: IncomingHttpHeaders): Directives {
  return parseDirectives(cacheControl ?? pragma);
}

/** How old an answer is when its handler returns it, as one from another cache may be. */
export const initialAge = (headers: OutgoingHttpHeaders): number => seconds(headers.age);

function declaredLifetime(headers: OutgoingHttpHeaders, directives: Directives): number {
  const maxAge = directives.get('s-maxage') ?? directives.get('max-age');
  if (maxAge !== undefined) return seconds(maxAge);
  if (headers.expires === undefined) return Number.POSITIVE_INFINITY;
  const date = parseHttpDate(headers.date?.toString()) || Date.now();
  return (parseHttpDate(String(headers.expires)) - date) / SECOND || 0;
}

/** For how long an answer may be sent again; 0 or less if not at all. */
export function freshFor(headers: OutgoingHttpHeaders): number {
  const directives = parseDirectives(headers['cache-control']);
  if (FORBID_REUSE.some((name) => directives.has(name))) return 0;
  return declaredLifetime(headers, directives) - initialAge(headers);
}

export const ageOf = ({ made }: CacheEntry): number | undefined =>
  made === undefined ? undefined : Math.max(0, Date.now() - made) / SECOND;

/** False if the request asks for something newer than this entry. */
export function isFreshEnough(entry: CacheEntry, asked: Directives): boolean {
  if (asked.has('no-cache')) return false;
  if (asked.has('max-age') && (ageOf(entry) ?? Number.POSITIVE_INFINITY) >= seconds(asked.get('max-age'))) return false;
  return entry.expires === null || entry.expires > Date.now() + seconds(asked.get('min-fresh')) * SECOND;
}
