import { inspect } from 'node:util';
import { NoSuchFileError } from '../../index';
import type { Context } from '../core/context';
import type { ErrorHandler } from '../core/handler';
import { isPromise, type Pending } from '../core/pending';
import type { RequestTest } from '../routing/scope';
import { FIRST_ERROR_STATUS, FIRST_SERVER_ERROR_STATUS, HALT, HttpError } from './http-error';
import { describeError } from './log-text';

export type ErrorClass<Thrown extends Error = Error> = abstract new (...parameters: never[]) => Thrown;

/** @internal Undefined selects every error. */
export type ErrorSelector = number | ErrorClass | undefined;

interface Entry {
  readonly selector: ErrorSelector;
  readonly handler: ErrorHandler;
  readonly applies: RequestTest | undefined;
  readonly depth: number;
}

/** They described the answer that the error has replaced. */
const CONTENT_HEADERS = /^(?:content-(?!security)|etag$|last-modified$|cache-control$|expires$|location$)/;
/** Further than any class is from its subclasses. */
const BY_STATUS = 1000;
const BY_ANY_STATUS = 1001;
const BY_NOTHING = 1002;

/** @internal */
export function logFailure(c: Context, error: unknown): void {
  c.settings.logger.error(`error: ${c.method} ${encodeURI(c.path)} failed: ${describeError(error)}`);
}

function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(`Thrown in place of an Error: ${inspect(thrown)}`);
}

/** An HTTP client's error has a status too, which is not ours to send. Those of Connect middleware have `expose`. */
function statusOf(error: Error): number {
  if (error instanceof NoSuchFileError) return 404;
  const status = error instanceof HttpError || 'expose' in error ? (error as HttpError).status : undefined;
  const isValid = status !== undefined && Number.isInteger(status) && status >= FIRST_ERROR_STATUS && status < 600;
  return isValid ? status : FIRST_SERVER_ERROR_STATUS;
}

/** Lower is more specific: the nearest class, then the status, then everything. Undefined if it doesn't match. */
function distance(selector: ErrorSelector, error: Error, status: number): number | undefined {
  if (selector === undefined || selector === Error) return BY_NOTHING;
  if (typeof selector === 'number') return selector === status ? BY_STATUS : undefined;
  let steps = 0;
  for (let link = Object.getPrototypeOf(error); link; link = Object.getPrototypeOf(link), steps++) {
    if (link === selector.prototype) return selector === HttpError ? BY_ANY_STATUS : steps;
  }
  return undefined;
}

function startOver(c: Context, error: Error, status: number): void {
  for (const name of c.outgoing.getHeaderNames()) if (CONTENT_HEADERS.test(name)) c.setHeader(name, undefined);
  c.setAnswer(undefined).status(status);
  c.error = error;
}

/** @internal The one place where what is thrown becomes an answer. */
export class ErrorHandlers {
  private readonly entries: Entry[] = [];

  /** `showDefault` answers the errors that no handler does. */
  constructor(private readonly showDefault: (c: Context, error: Error) => void) {}

  add(entry: Entry): void {
    this.entries.push(entry);
  }

  /** Never throws or rejects. */
  handle(c: Context, thrown: unknown): Pending {
    if (thrown === HALT) return void (c.answered || c.send(undefined));
    const error = asError(thrown);
    if (c.outgoing.headersSent) return this.giveUp(c, error);
    startOver(c, error, statusOf(error));
    const finish = (value: unknown): undefined => {
      if (value !== undefined && value !== c) c.send(value);
      if (!c.answered) this.showDefault(c, error);
      if (c.statusCode >= FIRST_SERVER_ERROR_STATUS) logFailure(c, error);
    };
    const failAgain = (second: unknown): undefined => {
      if (second === HALT || second === error) return finish(undefined);
      logFailure(c, error);
      this.giveUp(c, asError(second));
    };
    try {
      const result = this.find(c, error)?.(c, error);
      return isPromise(result) ? Promise.resolve(result).then(finish).catch(failAgain) : finish(result);
    } catch (second) {
      return failAgain(second);
    }
  }

  /** Answers without the app's handlers or, if an answer is under way, cuts it off so that it can't pass for whole. */
  giveUp(c: Context, thrown: unknown): undefined {
    const error = asError(thrown);
    if (c.outgoing.headersSent) {
      if (!c.outgoing.writableEnded) c.outgoing.destroy();
    } else {
      startOver(c, error, statusOf(error));
      this.showDefault(c, error);
    }
    if (statusOf(error) >= FIRST_SERVER_ERROR_STATUS) logFailure(c, error);
  }

  /** The innermost router's handlers come first. */
  private find(c: Context, error: Error): ErrorHandler | undefined {
    const matching = this.entries.flatMap((entry) => {
      const steps = distance(entry.selector, error, c.statusCode);
      return steps !== undefined && (entry.applies?.(c) ?? true) ? { ...entry, steps } : [];
    });
    return matching.sort((first, second) => second.depth - first.depth || first.steps - second.steps)[0]?.handler;
  }
}
