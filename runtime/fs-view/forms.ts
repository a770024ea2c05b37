import { toOptions } from './arguments';
import { abortError } from './errors';
import type { Locator } from './locator';
import type { Job, Route } from './route';

type Callback = (...values: unknown[]) => void;

/** Taken now, so that an app's fake timers don't hold up its reads. */
const { setImmediate: later } = globalThis;

/** A result that a callback gets as these arguments, in place of (null, result). */
export class CallbackValues {
  constructor(readonly values: unknown[]) {}
}

/** Replaces a function, if this Node has it. A proxy keeps its name, length and `util.promisify` symbols. */
export function intercept(
  owner: object,
  name: string,
  call: (args: unknown[], callOriginal: () => unknown) => unknown,
): void {
  const original: unknown = Reflect.get(owner, name);
  if (typeof original !== 'function') return;
  const apply = (target: Callback, self: unknown, args: unknown[]): unknown =>
    call(args, () => Reflect.apply(target, self, args));
  Reflect.set(owner, name, new Proxy(original as Callback, { apply }));
}

function abortion(args: unknown[]): Error | undefined {
  const { signal } = toOptions(args[1]);
  return signal?.aborted ? abortError(signal) : undefined;
}

export function patchSync(owner: object, name: string, route: Route, locator: Locator): void {
  intercept(owner, name, function answer(args, callOriginal) {
    const job = route(args, locator);
    if (!job) return callOriginal();
    try {
      return job('sync');
    } catch (error) {
      // A stack holds ten frames, and those of the view would push the app's out.
      if (error instanceof Error && 'syscall' in error) Error.captureStackTrace(error, answer);
      throw error;
    }
  });
}

/** Settles on a later turn of the event loop, as real I/O does, so that a loop of reads can't starve the rest. */
export async function runAsPromise<Result>(
  job: (form: 'async') => Result,
  args: unknown[] = [],
): Promise<Awaited<Result>> {
  let result: Awaited<Result>;
  try {
    result = await job('async');
  } finally {
    await new Promise((resolve) => later(resolve));
  }
  const aborted = abortion(args);
  if (aborted) throw aborted;
  return result;
}

export function patchPromise(owner: object, name: string, route: Route, locator: Locator): void {
  intercept(owner, name, (args, callOriginal) => {
    const job = route(args, locator);
    return job ? runAsPromise(job, args) : callOriginal();
  });
}

function runWithCallback(job: Job, args: unknown[], callback: Callback): void {
  const fail = (error: unknown): void => void later(callback, error);
  const succeed = (result: unknown): void =>
    void later(() => {
      const aborted = abortion(args);
      if (aborted) callback(aborted);
      else if (result instanceof CallbackValues) callback(...result.values);
      else if (result === undefined) callback(null);
      else callback(null, result);
    });
  try {
    const result = job('async');
    if (result instanceof Promise) result.then(succeed, fail);
    else succeed(result);
  } catch (error) {
    // Node throws at once for a wrong argument.
    if (error instanceof TypeError || error instanceof RangeError) throw error;
    fail(error);
  }
}

export function patchCallback(owner: object, name: string, route: Route, locator: Locator): void {
  intercept(owner, name, (args, callOriginal) => {
    const job = route(args, locator);
    if (!job) return callOriginal();
    const callback = args.findLast((argument) => typeof argument === 'function') as Callback | undefined;
    if (callback) return runWithCallback(job, args, callback);
    // Only `close` may go without a callback. For the others, Node throws.
    return name === 'close' ? job('async') : callOriginal();
  });
}
