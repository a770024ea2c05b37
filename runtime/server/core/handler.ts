import type { Context } from './context';

/** Work that is either over already, or will be when the promise resolves. */
export type Pending = Promise<void> | undefined;

/** Runs the later steps. It never throws or rejects: an error has become an answer by then, and is in `c.error`. */
export type Next = () => Pending;

/** A route's handler, or middleware. What it returns, if anything, is the answer. */
export type Handler = (c: Context, next: Next) => unknown;

export type Filter = (c: Context) => unknown;

export type ErrorHandler<Thrown extends Error = Error> = (c: Context, error: Thrown) => unknown;

/**
 * Middleware in the style of Connect and Express, which is known by its three parameters. Their types are left open,
 * since each package describes the request and the response in its own way.
 */
export type ConnectMiddleware = (req: never, res: never, next: never) => unknown;

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

/** Like `await`, but without a promise if `value` is none, so that synchronous apps stay synchronous. */
export function andThen<Result>(
  value: unknown,
  proceed: (value: unknown) => Result,
): Result | Promise<Awaited<Result>> {
  return isPromise(value) ? (Promise.resolve(value).then(proceed) as Promise<Awaited<Result>>) : proceed(value);
}
