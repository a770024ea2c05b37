import { EventEmitter } from 'node:events';
import type { Copies } from '../data/copies';
import { isInPackage } from '../data/data-folder';
import { toOptions } from './arguments';
import { abortError } from './errors';
import type { Place } from './locator';
import { realFs } from './real-fs';
import { entryAt, passOn, type Route, type Routes } from './route';

const LONGEST_DELAY = 2 ** 31 - 1;

/** A read-only file never changes, so all that is left of a watcher is that it keeps the process alive. */
class InertWatcher extends EventEmitter {
  #timer: NodeJS.Timeout | undefined = setInterval(() => undefined, LONGEST_DELAY);

  constructor(options: unknown) {
    super();
    const { persistent, signal } = toOptions(options);
    if (persistent === false) this.unref();
    if (signal?.aborted) this.close();
    signal?.addEventListener('abort', () => this.close(), { once: true });
  }

  ref(): this {
    this.#timer?.ref();
    return this;
  }

  unref(): this {
    this.#timer?.unref();
    return this;
  }

  close(): void {
    if (this.#timer) process.nextTick(() => this.emit('close'));
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}

type Listener = (...values: unknown[]) => void;

const polled = new Map<string, InertWatcher>();

/** Below the app's root a file may change after all, so its place in the data folder is watched. */
function watching(inert: (place: Place, args: unknown[]) => unknown, mayBeAbsent = false): Route {
  return (args, locator) => {
    const place = locator.locate(args[0]);
    if (!place || place.isReal) return passOn(args, 0, place);
    const { data } = locator;
    const { entry, kept } = place;
    const mayChange = kept !== undefined && !entry?.isPublic && !isInPackage(kept) && place.mount?.kind !== 'overlay';
    if (!mayChange || !data || !(entry || mayBeAbsent)) return () => inert(place, args);
    const file = data.newPlace(kept);
    const show = (copies: Copies): unknown =>
      entry?.kind === 'file' ? copies.copy(entry, file) : realFs.mkdirSync(file, { recursive: true });
    if (entry && !data.attempt(show)) return () => inert(place, args);
    args[0] = file;
    return undefined;
  };
}

/** These have one form only, which is synchronous. */
export const watchRoutes: Routes = {
  watch: watching((place, args) => entryAt(place, 'watch') && new InertWatcher(args[1])),
  watchFile: watching(({ absolute }, args) => {
    const watcher = polled.get(absolute) ?? new InertWatcher(args[1]);
    polled.set(absolute, watcher);
    return watcher.on('change', args.at(-1) as Listener);
  }, true),
  unwatchFile(args, locator) {
    const place = locator.locate(args[0]);
    const absolute = place?.absolute ?? '';
    const watcher = polled.get(absolute);
    if (!watcher && place?.kept !== undefined && !place.isReal) args[0] = locator.data?.newPlace(place.kept);
    if (!watcher) return place?.isReal ? passOn(args, 0, place) : undefined;
    return () => {
      if (typeof args[1] === 'function') watcher.off('change', args[1] as Listener);
      else watcher.removeAllListeners('change');
      if (watcher.listenerCount('change') > 0) return;
      watcher.close();
      polled.delete(absolute);
    };
  },
};

async function* noChanges(place: Place, options: unknown): AsyncGenerator<never> {
  entryAt(place, 'watch');
  await new Promise((resolve) => new InertWatcher(options).once('close', resolve));
  const { signal } = toOptions(options);
  if (signal) throw abortError(signal);
  yield* [];
}

export const promisesWatchRoute: Route = watching((place, args) => noChanges(place, args[1]));
