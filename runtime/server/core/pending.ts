/** Work that is either over already, or will be when the promise resolves. */
export type Pending = Promise<void> | undefined;

/** Runs the later steps. It never throws or rejects: an error has become an answer by then, and is in `c.error`. */
export type Next = () => Pending;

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
