import type FindMyWay from 'find-my-way';
import { withoutTrailingSlash } from './canonical-path';
import { joinPaths, type Pattern, parsePattern } from './pattern';

export interface Match<Value> {
  readonly value: Value;
  readonly params: Record<string, string>;
}

interface Row<Value> {
  readonly pattern: Pattern;
  readonly value: Value;
}

type Tree = FindMyWay.Instance<FindMyWay.HTTPVersion.V1>;

const ANY_SEGMENT = '*';

function firstSegment(path: string): string {
  const end = path.indexOf('/', 1);
  return end < 0 ? path : path.slice(0, end);
}

/** Finds the most specific pattern for a canonical path. The router library is loaded only when a path needs it. */
export class PathTable<Value> {
  private readonly exact = new Map<string, Value>();
  private readonly rows = new Map<string, Row<Value>>();
  private readonly firstSegments = new Set<string>();
  private tree: Tree | undefined;

  /** False if a pattern for the same paths is there already. */
  add(pattern: Pattern, value: Value): boolean {
    if (this.exact.has(pattern.shape) || this.rows.has(pattern.shape)) return false;
    if (pattern.exact) {
      this.exact.set(pattern.shape, value);
    } else {
      const first = firstSegment(pattern.text);
      this.firstSegments.add(/[:*]/.test(first) ? ANY_SEGMENT : first);
      this.rows.set(pattern.shape, { pattern, value });
      this.tree = undefined;
    }
    return true;
  }

  findExact(path: string): Match<Value> | undefined {
    const value = this.exact.get(withoutTrailingSlash(path));
    return value === undefined ? undefined : { value, params: {} };
  }

  findPattern(path: string): Match<Value> | undefined {
    if (!this.tree && !this.mayMatch(path)) return undefined;
    this.tree ??= this.growTree();
    const bare = withoutTrailingSlash(path);
    const found = this.tree.find('GET', bare);
    if (!found) return undefined;
    const { pattern, value } = found.store as Row<Value>;
    // The library lets "/:name" match "/", with an empty name.
    if (bare === '/' && pattern.stem !== '/') return undefined;
    const params = found.params as Record<string, string>;
    if (pattern.wildcard === undefined) return { value, params };
    const { '*': rest, ...named } = params;
    return { value, params: { ...named, [pattern.wildcard]: rest ? rest + path.slice(bare.length) : '' } };
  }

  private mayMatch(path: string): boolean {
    const { firstSegments } = this;
    return firstSegments.size > 0 && (firstSegments.has(ANY_SEGMENT) || firstSegments.has(firstSegment(path)));
  }

  private growTree(): Tree {
    const createTree: typeof FindMyWay = require('find-my-way');
    const tree = createTree({ maxParamLength: Number.MAX_SAFE_INTEGER });
    const taken = new Set(this.rows.keys());
    const plant = (path: string, row: Row<Value>): void => tree.on('GET', path, () => {}, row);
    for (const row of this.rows.values()) {
      const { text, stem, wildcard, optional } = row.pattern;
      plant(wildcard ? joinPaths(stem, '/*') : optional ? text.slice(0, -1) : text, row);
      // "/files/*path" and "/files/:page?" also match "/files", unless that has a pattern of its own.
      const { shape } = parsePattern(stem);
      if (stem !== text && !taken.has(shape)) plant(stem, row);
      taken.add(shape);
    }
    return tree;
  }
}

/** A test of canonical paths against one pattern. */
export function pathMatcher(pattern: Pattern): (path: string) => boolean {
  const { text, stem, exact, wildcard } = pattern;
  if (exact) return (path) => withoutTrailingSlash(path) === text;
  if (wildcard && !stem.includes(':')) {
    const folder = stem === '/' ? stem : `${stem}/`;
    return (path) => path === stem || path.startsWith(folder);
  }
  const table = new PathTable<true>();
  table.add(pattern, true);
  return (path) => table.findPattern(path) !== undefined;
}
