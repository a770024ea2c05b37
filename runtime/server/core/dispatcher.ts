import type { IncomingMessage, ServerResponse } from 'node:http';
import { ErrorHandlers, logFailure } from '../errors/error-handlers';
import { showError } from '../errors/error-page';
import { HttpError } from '../errors/http-error';
import { isMultipart } from '../request/request-body';
import { send } from '../response/send';
import { canonicalPath } from '../routing/canonical-path';
import { overrideMethod } from '../routing/method-override';
import { joinPaths, parsePattern } from '../routing/pattern';
import { createRoute, RouteTable, WEBSOCKET } from '../routing/route-table';
import type { Declaration } from '../routing/router';
import { scopeTest } from '../routing/scope';
import type { Site } from '../static/site';
import { type Chain, runEach, runSteps } from './chain';
import { asHandler } from './connect';
import { Context } from './context';
import type { Filter, Handler } from './handler';
import type { Pending } from './pending';
import { ScopedSteps } from './scoped-steps';
import type { Settings } from './settings';
import { answerUnrouted, answerWithAsset } from './unrouted';

/** Gets the context in place of the sending. True if it has taken over the connection. */
export type TakeOver = (c: Context) => boolean;

const NO_STEPS: readonly Handler[] = [];
const BROKEN_PATH: readonly Handler[] = [() => new HttpError(400, 'The path has a broken percent escape.')];

/** It goes by the type and not by what was read, since a stream may ask for the files after its handler has returned. */
function removeUploads(c: Context): void {
  const uploads = isMultipart(c.incoming) && c.requestBody.uploads;
  if (!uploads) return;
  const { incoming, outgoing } = c;
  const remove = (): void => {
    incoming.socket.off('close', remove);
    outgoing.off('close', remove);
    uploads.remove().catch((error) => logFailure(c, error));
  };
  // A pipelined response that is still waiting for its turn is not told when the socket closes.
  if (outgoing.destroyed || outgoing.writableFinished || incoming.socket.destroyed) remove();
  else for (const emitter of [outgoing, incoming.socket]) emitter.on('close', remove);
}

/** Takes a request through an app: its route, the middleware, the after filters, and the sending. */
export class Dispatcher {
  readonly routes = new RouteTable();
  private readonly middleware = new ScopedSteps<Handler>();
  private readonly afterFilters = new ScopedSteps<Filter>();
  private readonly errors = new ErrorHandlers((c, error) => this.showDefaultError(c, error));
  private readonly chain: Chain = { errors: this.errors, last: (c) => answerUnrouted(c, this.routes, this.site()) };

  constructor(
    private readonly settings: Settings,
    private readonly site: () => Site | undefined,
  ) {}

  declare(declared: Declaration, prefix: string, depth: number): void {
    if (declared.kind === 'route') {
      const pattern = parsePattern(joinPaths(prefix, declared.path));
      const steps = declared.steps.map((step) => asHandler(step));
      this.routes.add(createRoute(declared.method, pattern, steps));
    } else if (declared.kind === 'middleware') {
      const step = asHandler(declared.step, typeof declared.scope === 'string' ? prefix + declared.scope : prefix);
      this.middleware.add({ step, applies: scopeTest(prefix, declared.scope), rank: depth });
    } else if (declared.kind === 'after') {
      this.afterFilters.add({ step: declared.filter, applies: scopeTest(prefix, declared.scope), rank: -depth });
    } else {
      this.errors.add({ ...declared, applies: scopeTest(prefix, '/'), depth });
    }
  }

  /** With `takeOver`, the request is the handshake of a WebSocket. */
  dispatch(req: IncomingMessage, res: ServerResponse, takeOver?: TakeOver): void {
    const path = canonicalPath(req.url ?? '/');
    const c = new Context(req, res, path ?? '/', this.settings);
    try {
      const pending = path === undefined ? this.runChain(c, BROKEN_PATH) : this.start(c, takeOver !== undefined);
      if (pending) pending.then(() => this.conclude(c, takeOver)).catch((error) => this.sendFailure(c, error));
      else this.conclude(c, takeOver)?.catch((error) => this.sendFailure(c, error));
    } catch (error) {
      this.sendFailure(c, error);
    }
  }

  private start(c: Context, isWebSocket: boolean): Pending {
    if (isWebSocket) return this.route(c, WEBSOCKET);
    const overriding = c.method === 'POST' ? overrideMethod(c, this.routes) : undefined;
    return overriding ? overriding.then(() => this.route(c, c.method)) : this.route(c, c.method);
  }

  private route(c: Context, method: string): Pending {
    const match = this.routes.find(method, c.path);
    if (!match || (match.value.yieldsToFiles && this.isFile(c))) return this.runChain(c, NO_STEPS);
    c.route = match.value;
    c.params = match.params;
    return this.runChain(c, match.value.steps);
  }

  private runChain(c: Context, own: readonly Handler[]): Pending {
    const middleware = this.middleware.for(c);
    return runSteps(c, middleware.length === 0 ? own : middleware.concat(own), 0, this.chain);
  }

  private isFile(c: Context): boolean {
    return (c.method === 'GET' || c.method === 'HEAD') && this.site()?.has(c.incoming) === true;
  }

  private conclude(c: Context, takeOver: TakeOver | undefined): Pending {
    const filters = this.afterFilters.for(c);
    const pending = c.finalSteps || filters.length > 0 ? this.runFinalSteps(c, filters) : undefined;
    if (pending) return pending.then(() => this.deliver(c, takeOver));
    this.deliver(c, takeOver);
    return undefined;
  }

  private runFinalSteps(c: Context, filters: readonly Filter[]): Pending {
    return runEach(c, [...filters, ...(c.finalSteps ?? [])], this.errors);
  }

  private deliver(c: Context, takeOver: TakeOver | undefined): void {
    if (!takeOver?.(c)) send(c, this.sendFailure);
    removeUploads(c);
  }

  /** For what fails outside the steps, such as a stream. If even the error can't be sent, the connection ends. */
  private readonly sendFailure = (c: Context, error: unknown): void => {
    const abandon = (): void => void c.outgoing.destroy();
    const answerWith = async (pending: Pending): Promise<void> => {
      await pending;
      send(c, abandon);
    };
    void answerWith(this.errors.handle(c, error))
      .catch((second) => answerWith(this.errors.giveUp(c, second)))
      .catch(abandon)
      .finally(() => removeUploads(c));
  };

  private showDefaultError(c: Context, error: Error): void {
    const page = c.statusCode === 404 && this.wantsNotFoundPage(c) ? this.site()?.notFoundPage(c.incoming) : undefined;
    if (page) answerWithAsset(c, page);
    else showError(c, error, () => this.routes.all.map(({ method, pattern }) => `${method.padEnd(8)}${pattern.text}`));
  }

  private wantsNotFoundPage({ route, incoming }: Context): boolean {
    const accept = incoming.headers.accept ?? '';
    return accept.includes('text/html') || (!route && !accept.includes('json'));
  }
}
