import { refuseUnknownOptions } from '../core/check-options';
import type { Context } from '../core/context';
import { pathMatcher } from './path-table';
import { joinPaths, parsePattern, parsePrefix } from './pattern';

/** A path prefix, or lists of routes such as "/posts/:id" and "POST /login". */
export type Scope = string | { readonly only?: readonly string[]; readonly except?: readonly string[] };

export type RequestTest = (c: Context) => boolean;

const METHOD_AND_PATH = /^(?:([A-Za-z-]+) +)?(.*)$/s;

function routeTest(prefix: string, entry: string, exempts: boolean): RequestTest {
  const [, name, path = ''] = METHOD_AND_PATH.exec(entry) ?? [];
  const method = name?.toUpperCase();
  const pattern = parsePattern(joinPaths(prefix, parsePattern(path).text));
  const matches = pathMatcher(pattern);
  // An exception for "/posts/:id" must not open the route "/posts/new".
  const sparesExactRoutes = exempts && !pattern.wildcard && !parsePattern(path).exact;
  const isOtherRoute = (c: Context): boolean =>
    c.route !== undefined && c.route.pattern.text.split(':').length < pattern.stem.split(':').length;
  return (c) =>
    (method === undefined || method === c.method || (method === 'GET' && c.method === 'HEAD')) &&
    matches(c.path) &&
    !(sparesExactRoutes && isOtherRoute(c));
}

/** The test for a scope in a router that is mounted at `prefix`; undefined if it covers every request. */
export function scopeTest(prefix: string, scope: Scope): RequestTest | undefined {
  if (typeof scope === 'string') {
    const folder = joinPaths(prefix, parsePrefix(scope));
    if (folder === '/') return undefined;
    const matches = pathMatcher(parsePattern(`${folder}/*`));
    return (c) => matches(c.path);
  }
  refuseUnknownOptions('A scope', scope, ['only', 'except']);
  const testsFor = (list: readonly string[], exempts: boolean): RequestTest[] =>
    [list].flat().map((entry) => routeTest(prefix, entry, exempts));
  const only = testsFor(scope.only ?? ['/*'], false);
  const except = testsFor(scope.except ?? [], true);
  return (c) => only.some((test) => test(c)) && !except.some((test) => test(c));
}
