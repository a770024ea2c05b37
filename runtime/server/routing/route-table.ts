import type { Handler } from '../core/handler';
import { type Match, PathTable } from './path-table';
import type { Pattern } from './pattern';

export const ANY_METHOD = 'ALL';
/** WebSocket routes stand in the table under a method of their own, so that a path can have a page as well. */
export const WEBSOCKET = 'WS';

export interface Route {
  readonly method: string;
  readonly pattern: Pattern;
  /** The route's own middleware, then its handler. */
  readonly steps: readonly Handler[];
  readonly yieldsToFiles: boolean;
}

export function createRoute(method: string, pattern: Pattern, steps: readonly Handler[]): Route {
  // "/:slug" and "/*path" would swallow /favicon.ico. A route that may be a guard for the files still runs first.
  const mayGuard = steps.length > 1 || steps.some((step) => step.length > 1);
  return { method, pattern, steps, yieldsToFiles: /^\/[:*]/.test(pattern.text) && !mayGuard && method !== WEBSOCKET };
}

export class RouteTable {
  readonly all: Route[] = [];
  private readonly byMethod = new Map<string, PathTable<Route>>();
  /** For each method of a request, the tables that can answer it, best first. */
  private readonly searchOrders = new Map<string, PathTable<Route>[]>();

  add(route: Route): void {
    const table = this.byMethod.get(route.method) ?? new PathTable<Route>();
    if (!table.add(route.pattern, route)) {
      throw new Error(
        `The route ${route.method} ${route.pattern.text} matches the same requests as an earlier one. Remove one of them.`,
      );
    }
    this.byMethod.set(route.method, table);
    this.searchOrders.clear();
    this.all.push(route);
  }

  has(method: string): boolean {
    return this.byMethod.has(method);
  }

  findExact(method: string, path: string): Match<Route> | undefined {
    for (const table of this.searchOrder(method)) {
      const match = table.findExact(path);
      if (match) return match;
    }
    return undefined;
  }

  findPattern(method: string, path: string): Match<Route> | undefined {
    for (const table of this.searchOrder(method)) {
      const match = table.findPattern(path);
      if (match && !hidesSlash(match.value.pattern, path)) return match;
    }
    return undefined;
  }

  find(method: string, path: string): Match<Route> | undefined {
    return this.findExact(method, path) ?? this.findPattern(method, path);
  }

  /** The methods that have a route for this path. */
  methodsFor(path: string): string[] {
    return [...this.byMethod.keys()].filter((method) => this.find(method, path)?.value.method === method);
  }

  private searchOrder(method: string): PathTable<Route>[] {
    let tables = this.searchOrders.get(method);
    if (!tables) {
      const methods = method === WEBSOCKET ? [method] : [method, ...(method === 'HEAD' ? ['GET'] : []), ANY_METHOD];
      tables = methods.flatMap((name) => this.byMethod.get(name) ?? []);
      this.searchOrders.set(method, tables);
    }
    return tables;
  }
}

/** In a wildcard, "admin%2Fkey" would read as "admin/key" without having passed the middleware for "/admin". */
function hidesSlash({ wildcard, stem }: Pattern, path: string): boolean {
  if (wildcard === undefined || !path.includes('%2F')) return false;
  const wildcardSegments = path.split('/').slice(stem === '/' ? 1 : stem.split('/').length);
  return wildcardSegments.some((segment) => segment.includes('%2F'));
}
