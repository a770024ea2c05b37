import type { ArchiveEntry } from '../archive/types';
import { systemError, withLine } from './errors';
import type { Locator, Place } from './locator';

/** Does the work of one call synchronously, whichever form was called. */
export type Job = (form: 'sync' | 'async') => unknown;

/** Decides who answers a call. Undefined means Node's own function, which gets `args` with any change made here. */
export type Route = (args: unknown[], locator: Locator) => Job | undefined;

/** By the name of the callback form, such as "readFile". */
export type Routes = Readonly<Record<string, Route>>;

/** Gives Node's own function a path that it can follow. */
export function passOn(args: unknown[], index: number, place: Place | undefined): undefined {
  if (place?.redirect) args[index] = place.redirect;
  return undefined;
}

/** The route of a function that only reads the path in its first argument. */
export function reading(answer: (place: Place, args: unknown[], locator: Locator) => unknown): Route {
  return (args, locator) => {
    const place = locator.locate(args[0]);
    return place && !place.isReal ? () => answer(place, args, locator) : passOn(args, 0, place);
  };
}

export function failing(error: unknown): Job {
  return () => {
    throw error;
  };
}

export function entryAt(place: Place, syscall: string): ArchiveEntry {
  if (place.entry) return place.entry;
  throw withLine(systemError(place.failure ?? 'ENOENT', syscall, place.given), place.hint);
}
