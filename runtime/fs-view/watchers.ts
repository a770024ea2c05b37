import { EventEmitter } from 'node:events';
import { toOptions } from './arguments';
import { abortError } from './errors';
import type { Place } from './locator';
import { entryAt, type Route, type Routes, reading } from './route';

const LONGEST_DELAY = 2 ** 31 - 1;

/** A baked file never changes, so all that is left of a watcher is that it keeps the process alive. */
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

/** These have one form only, which is synchronous. */
export const watchRoutes: Routes = {
  watch: reading((place, args) => entryAt(place, 'watch') && new InertWatcher(args[1])),
  watchFile: reading(({ absolute }, args) => {
    const watcher = polled.get(absolute) ?? new InertWatcher(args[1]);
    polled.set(absolute, watcher);
    return watcher.on('change', args.at(-1) as Listener);
  }),
  unwatchFile(args, locator) {
    const absolute = locator.locate(args[0])?.absolute ?? '';
    const watcher = polled.get(absolute);
    if (!watcher) return undefined;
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

export const promisesWatchRoute: Route = reading((place, args) => noChanges(place, args[1]));
