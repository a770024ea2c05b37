import { positiveNumber, refuseUnknownOptions } from '../core/check-options';
import { mediaType } from '../request/media-type';
import { pathMatcher } from '../routing/path-table';
import { parsePattern } from '../routing/pattern';

export interface CacheRule {
  /** A route's pattern, such as "/posts/:id", or a regular expression. */
  readonly path: string | RegExp;
  /** Only answers of this type are stored, such as "text/html" or "image/*". */
  readonly mimeType?: string;
  /** In seconds. Without it, an entry stays until it is invalidated or its room is needed. */
  readonly ttl?: number;
  /** Default: GET, which includes HEAD, and POST. */
  readonly methods?: readonly string[];
  /** Says that the page is the same for everyone. Without it, a request that has a cookie bypasses the cache. */
  readonly public?: boolean;
}

/** @internal */
export interface CompiledRule {
  readonly ttl: number | undefined;
  readonly isPublic: boolean;
  coversRequest(method: string, path: string): boolean;
  coversType(contentType: string): boolean;
}

/** @internal */
export function matcherFor(pattern: string | RegExp): (path: string) => boolean {
  // Unlike test(), search() keeps no position between calls when the expression has the g flag.
  return pattern instanceof RegExp ? (path) => path.search(pattern) >= 0 : pathMatcher(parsePattern(pattern));
}

/** @internal */
export function compileRule(rule: CacheRule): CompiledRule {
  refuseUnknownOptions('A cache rule', rule, ['path', 'mimeType', 'ttl', 'methods', 'public']);
  if (typeof (rule.public ?? false) !== 'boolean') {
    throw new TypeError(`"public" is ${JSON.stringify(rule.public)}. Give true or false.`);
  }
  const matches = matcherFor(rule.path);
  const methods = (rule.methods ?? ['GET', 'POST']).map((method) => method.toUpperCase());
  const wanted = mediaType(rule.mimeType ?? '*/*');
  return {
    ttl: rule.ttl === undefined ? undefined : positiveNumber('ttl', rule.ttl, 'seconds'),
    isPublic: rule.public === true,
    coversRequest: (method, path) => methods.includes(method === 'HEAD' ? 'GET' : method) && matches(path),
    coversType(contentType) {
      const type = mediaType(contentType);
      return [type, type.replace(/\/.*/, '/*'), '*/*'].includes(wanted);
    },
  };
}
