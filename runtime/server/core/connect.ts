import type { IncomingMessage, ServerResponse } from 'node:http';
import { HttpError } from '../errors/http-error';
import type { ConnectMiddleware, Handler } from './handler';
import { isPromise } from './pending';

type Connect = (req: IncomingMessage, res: ServerResponse, next: (error?: unknown) => void) => unknown;

const CONNECT_ARITY = 3;

/** Connect's errors name their status in either of two fields. */
function withStatus(error: unknown): unknown {
  const { status, statusCode } = error as { status?: unknown; statusCode?: unknown };
  const code = status ?? statusCode;
  if (typeof code !== 'number' || (error instanceof Error && 'expose' in error)) return error;
  return new HttpError(code, undefined, { cause: error });
}

/** As in Connect, middleware under a prefix sees the URL without it. */
function withoutPrefix(path: string, query: string, prefixSegments: number): string {
  const rest = path.split('/').slice(prefixSegments + 1);
  const escaped = rest.join('/').replace(/[^%]+/g, encodeURI);
  return `/${escaped}${query && `?${query}`}`;
}

function fromConnect(middleware: Connect, prefix: string): Handler {
  const prefixSegments = prefix.split('/').filter(Boolean).length;
  return (c, next) => {
    const req: IncomingMessage & { originalUrl?: string } = c.incoming;
    const { url } = req;
    req.originalUrl ??= url;
    if (prefixSegments > 0) req.url = withoutPrefix(c.path, c.queryString, prefixSegments);

    let outcome: (() => unknown) | undefined;
    let wake: (() => void) | undefined;
    const settle = (result: () => unknown): void => {
      if (outcome) return;
      req.url = url;
      c.outgoing.off('close', answeredItself);
      outcome = result;
      wake?.();
    };
    const answeredItself = (): void => settle(() => c.outgoing);
    const fail = (error: unknown): void =>
      settle(() => {
        throw error;
      });
    try {
      const returned = middleware(req, c.res, (error) =>
        error && error !== 'route' ? fail(withStatus(error)) : settle(next),
      );
      if (isPromise(returned)) returned.then(undefined, fail);
    } catch (error) {
      fail(error);
    }
    if (c.outgoing.writableEnded || c.outgoing.destroyed) answeredItself();
    if (outcome) return outcome();
    c.outgoing.on('close', answeredItself);
    return new Promise<void>((resolve) => {
      wake = resolve;
    }).then(() => outcome?.());
  };
}

export function asHandler(step: Handler | ConnectMiddleware, prefix = '/'): Handler {
  if (step.length > CONNECT_ARITY) {
    throw new TypeError("Express's error middleware doesn't work here. Use app.error((c, error) => ...) instead.");
  }
  return step.length === CONNECT_ARITY ? fromConnect(step as Connect, prefix) : (step as Handler);
}
