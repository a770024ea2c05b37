import type { ErrorHandlers } from '../errors/error-handlers';
import { FIRST_ERROR_STATUS, HttpError } from '../errors/http-error';
import type { Context } from './context';
import type { Handler } from './handler';
import { isPromise, type Pending } from './pending';

export interface Chain {
  readonly errors: ErrorHandlers;
  /** Runs when the last step calls `next`. */
  readonly last: Handler;
}

/** Takes what a step returned. A step that ends the chain without an answer means 204, or its error status. */
function accept(c: Context, value: unknown, passedOn: boolean, errors: ErrorHandlers): Pending {
  try {
    if (value !== undefined && value !== c) c.send(value);
    else if (!passedOn && !c.answered) {
      if (c.statusCode >= FIRST_ERROR_STATUS) throw new HttpError(c.statusCode);
      if (c.statusCode === 200 && c.route?.method !== 'HEAD') c.status(204);
    }
    return undefined;
  } catch (error) {
    return errors.handle(c, error);
  }
}

function afterWaiting(pending: Pending, proceed: () => Pending): Pending {
  return pending ? pending.then(proceed) : proceed();
}

/** Runs the steps from `index` on. It makes no promise unless a step does, and never throws or rejects. */
export function runSteps(c: Context, steps: readonly Handler[], index: number, chain: Chain): Pending {
  let step = steps[index] ?? chain.last;
  let following = index + 1;
  const { aroundHandler } = c;
  if (aroundHandler && following === steps.length) {
    step = (_c, runHandler) => aroundHandler(runHandler);
    c.aroundHandler = undefined;
    following = index;
  }

  let passedOn = false;
  let isOver = false;
  // The later steps are waited for even if this one forgets to.
  let rest: Pending;
  const next = (): Pending => {
    if (!passedOn && !isOver) {
      passedOn = true;
      rest = runSteps(c, steps, following, chain);
    }
    return rest;
  };
  const finish = (value: unknown): Pending => {
    isOver = true;
    return rest ? rest.then(() => accept(c, value, true, chain.errors)) : accept(c, value, passedOn, chain.errors);
  };
  const fail = (error: unknown): Pending => {
    isOver = true;
    return afterWaiting(rest, () => chain.errors.handle(c, error));
  };
  try {
    const result = step(c, next);
    return isPromise(result) ? Promise.resolve(result).then(finish, fail) : finish(result);
  } catch (error) {
    return fail(error);
  }
}

/** Runs filters one after the other. One that fails replaces the answer, and the others still run. */
export function runEach(c: Context, filters: readonly ((c: Context) => unknown)[], errors: ErrorHandlers): Pending {
  const [filter, ...others] = filters;
  if (!filter) return undefined;
  const proceed = (): Pending => runEach(c, others, errors);
  const fail = (error: unknown): Pending => afterWaiting(errors.handle(c, error), proceed);
  let result: unknown;
  try {
    result = filter(c);
  } catch (error) {
    return fail(error);
  }
  return isPromise(result) ? Promise.resolve(result).then(proceed, fail) : proceed();
}
