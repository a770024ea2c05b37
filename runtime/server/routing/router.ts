import { beforeFilter } from '../core/before-filter';
import type { Context } from '../core/context';
import type { ConnectMiddleware, ErrorHandler, Filter, Handler } from '../core/handler';
import type { ErrorClass, ErrorSelector } from '../errors/error-handlers';
import { acceptWebSocket } from '../websockets/handshake';
import type { WebSocketHandlers } from '../websockets/types';
import { joinPaths, parsePattern, parsePrefix } from './pattern';
import { ANY_METHOD, WEBSOCKET } from './route-table';
import type { Scope } from './scope';

/** @internal What a router was told, to be carried out by each app that it ends up in. */
export type Declaration =
  | { kind: 'route'; method: string; path: string; steps: (Handler | ConnectMiddleware)[] }
  | { kind: 'middleware'; scope: Scope; step: Handler | ConnectMiddleware }
  | { kind: 'after'; scope: Scope; filter: Filter }
  | { kind: 'error'; selector: ErrorSelector; handler: ErrorHandler };

/** @internal `depth` counts the routers between the declaration and the listener. */
export type DeclarationListener = (declaration: Declaration, prefix: string, depth: number) => void;

function checked<Step>(steps: Step[], place: string): Step[] {
  if (steps.length > 0 && steps.every((step) => typeof step === 'function')) return steps;
  const remedy = steps.some((step) => step instanceof Router) ? ' Add a router with mount(prefix, router).' : '';
  throw new TypeError(`${place} needs one or more functions.${remedy}`);
}

function splitScope<Step>(values: (Scope | Step)[]): [Scope, Step[]] {
  const [first, ...rest] = values;
  const hasScope = typeof first !== 'function' && first !== undefined && !(first instanceof Router);
  return hasScope ? [first as Scope, rest as Step[]] : ['/', values as Step[]];
}

/** A group of routes, middleware and error handlers. */
export class Router {
  /** @internal */
  private readonly declared: Parameters<DeclarationListener>[] = [];
  /** @internal */
  private readonly listeners: DeclarationListener[] = [];

  /** Also answers HEAD. */
  get(path: string, ...handlers: Handler[]): this {
    return this.route('GET', path, ...handlers);
  }

  post(path: string, ...handlers: Handler[]): this {
    return this.route('POST', path, ...handlers);
  }

  put(path: string, ...handlers: Handler[]): this {
    return this.route('PUT', path, ...handlers);
  }

  patch(path: string, ...handlers: Handler[]): this {
    return this.route('PATCH', path, ...handlers);
  }

  delete(path: string, ...handlers: Handler[]): this {
    return this.route('DELETE', path, ...handlers);
  }

  head(path: string, ...handlers: Handler[]): this {
    return this.route('HEAD', path, ...handlers);
  }

  options(path: string, ...handlers: Handler[]): this {
    return this.route('OPTIONS', path, ...handlers);
  }

  /** Answers the methods that have no route of their own. */
  all(path: string, ...handlers: Handler[]): this {
    return this.route(ANY_METHOD, path, ...handlers);
  }

  /** Adds a route for any methods, such as PROPFIND. */
  route(methods: string | readonly string[], path: string, ...handlers: Handler[]): this {
    const { text } = parsePattern(path);
    const steps = checked(handlers, `The route "${path}"`);
    for (const name of [methods].flat()) this.declare({ kind: 'route', method: name.toUpperCase(), path: text, steps });
    return this;
  }

  ws(path: string, ...steps: [...middleware: Handler[], handlers: WebSocketHandlers]): this {
    const middleware = steps.slice(0, -1) as Handler[];
    return this.route(WEBSOCKET, path, ...middleware, acceptWebSocket(steps.at(-1) as WebSocketHandlers));
  }

  use(...middleware: Handler[]): this;
  use(scope: Scope, ...middleware: Handler[]): this;
  use(...middleware: ConnectMiddleware[]): this;
  use(scope: Scope, ...middleware: ConnectMiddleware[]): this;
  use(...values: (Scope | Handler | ConnectMiddleware)[]): this {
    const [scope, steps] = splitScope<Handler | ConnectMiddleware>(values);
    for (const step of checked(steps, 'use()')) this.declare({ kind: 'middleware', scope, step });
    return this;
  }

  /** Runs before the route, which is skipped if the filter answers. */
  before(filter: Filter): this;
  before(scope: Scope, filter: Filter): this;
  before(...values: (Scope | Filter)[]): this {
    const [scope, filters] = splitScope<Filter>(values);
    return this.use(scope, ...checked(filters, 'before()').map(beforeFilter));
  }

  /** Runs when the answer is ready and not yet sent, whichever step gave it. */
  after(filter: Filter): this;
  after(scope: Scope, filter: Filter): this;
  after(...values: (Scope | Filter)[]): this {
    const [scope, filters] = splitScope<Filter>(values);
    for (const filter of checked(filters, 'after()')) this.declare({ kind: 'after', scope, filter });
    return this;
  }

  error(handler: ErrorHandler): this;
  error(status: number, handler: ErrorHandler): this;
  error<Thrown extends Error>(type: ErrorClass<Thrown>, handler: ErrorHandler<Thrown>): this;
  error(first: number | ErrorClass | ErrorHandler, second?: (c: Context, error: never) => unknown): this {
    const [selector, handler] = second ? [first as ErrorSelector, second] : [undefined, first];
    checked([handler], 'error()');
    this.declare({ kind: 'error', selector, handler: handler as ErrorHandler });
    return this;
  }

  /** Puts a router's routes, middleware and error handlers under a prefix, those that it gets later too. */
  mount(prefix: string, router: Router): this {
    const folder = parsePrefix(prefix);
    if (!(router instanceof Router)) throw new TypeError('mount() needs a prefix and a router from createRouter().');
    router.subscribe((declaration, inner, depth) => this.declare(declaration, joinPaths(folder, inner), depth + 1));
    return this;
  }

  /** @internal */
  subscribe(listener: DeclarationListener): void {
    for (const earlier of this.declared) listener(...earlier);
    this.listeners.push(listener);
  }

  /** @internal */
  private declare(declaration: Declaration, prefix = '/', depth = 0): void {
    for (const listener of this.listeners) listener(declaration, prefix, depth);
    this.declared.push([declaration, prefix, depth]);
  }
}

export function createRouter(): Router {
  return new Router();
}
