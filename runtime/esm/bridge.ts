// Puts our hooks behind Node's own loader: on this thread where Node can do that, and else on its thread for hooks.
// That thread never waits for this one, which is often blocked while it waits for that.
import type { MessagePort } from 'node:worker_threads';
import type { Task } from '../children/task';
import type { Context } from '../modules/context';
import { Hooks, type News } from './hooks';
import type { Linker } from './linker';

const HOOKS_KEY = 'baked-pack.hooks';

const THREAD_SOURCE = `import { createRequire } from 'node:module';
import { runInThisContext } from 'node:vm';
let hooks;
export function initialize({ bootSource, task, port }) {
  runInThisContext(\`(\${bootSource})\`)(createRequire(process.execPath), task);
  hooks = globalThis[Symbol.for('${HOOKS_KEY}')](port);
}
export const resolve = (...values) => hooks().resolve(...values);
export const load = (...values) => hooks().load(...values);`;

const threads = (): typeof import('node:worker_threads') => require('node:worker_threads');

function* messagesOn<Message>(port: MessagePort): Generator<Message> {
  const { receiveMessageOnPort } = threads();
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) yield next.message;
}

/** Runs on the thread for hooks. */
export function offerHooks(context: Context, linker: Linker): void {
  const connect = (port: MessagePort): (() => Hooks) => {
    const hooks = new Hooks(context, linker, (url) => port.postMessage(url));
    return () => {
      for (const news of messagesOn<News>(port)) hooks.hear(news);
      return hooks;
    };
  };
  Object.defineProperty(globalThis, Symbol.for(HOOKS_KEY), { value: connect });
}

export class Bridge {
  readonly #news: News[] = [];
  #here: Hooks | undefined;
  #port: MessagePort | undefined;

  constructor(
    private readonly context: Context,
    private readonly linker: Linker,
  ) {}

  tell(news: News): void {
    if (this.#port) this.#port.postMessage(news);
    else this.#news.push(news);
    this.#here?.hear(news);
  }

  /** Tells the linker which modules Node has taken meanwhile. */
  catchUp(): void {
    if (this.#port) for (const url of messagesOn<string>(this.#port)) this.linker.leftToNode.add(url);
  }

  #openHere(): void {
    const hooks = new Hooks(this.context, this.linker, (url) => this.linker.leftToNode.add(url));
    for (const news of this.#news) hooks.hear(news);
    this.#here = hooks;
    // Hooks on this thread come before those on the other, so they must let these have their turn.
    const step =
      (name: 'resolve' | 'load'): Hooks['resolve'] =>
      (subject, hookContext, next) =>
        this.#port && ![...(hookContext.conditions ?? [])].includes('require')
          ? next(subject, hookContext)
          : hooks[name](subject, hookContext, next);
    this.context.hooksOfNode.registerHooks?.({ resolve: step('resolve'), load: step('load') });
  }

  #openOnThread(): void {
    const { bootSource, places, hooksOfNode } = this.context;
    const { port1, port2 } = new (threads().MessageChannel)();
    for (const news of this.#news) port1.postMessage(news);
    this.#port = port1;
    const task: Task = {
      isForHooks: true,
      execPath: process.execPath,
      startFolder: places.startFolder,
      workingFolder: places.workingFolder.baked,
    };
    const options = { data: { bootSource, task, port: port2 }, transferList: [port2] };
    hooksOfNode.register(`data:text/javascript,${encodeURIComponent(THREAD_SOURCE)}`, options);
  }

  open(where?: 'here' | 'thread'): void {
    if (!where && (this.#here || this.#port)) return;
    this.context.prepareAllBuiltins();
    const isHere = where !== 'thread' && this.context.hooksOfNode.registerHooks !== undefined;
    if (isHere && !this.#here) this.#openHere();
    if (!isHere && !this.#port) this.#openOnThread();
  }
}
