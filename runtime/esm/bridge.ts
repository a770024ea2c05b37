// Lets Node's own ES module loader import baked modules. It gets a small module in place of each, which passes on the
// exports of the one instance that the baked loader has.
import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import type { MessagePort } from 'node:worker_threads';
import { bakedRoot } from '../archive/baked-tree';
import { graphAwaits, type LinkedModule } from './linked-module';

type Next = (specifier: string, context: object) => unknown;
type HookContext = { readonly parentURL?: string; readonly conditions?: Iterable<string> };

const BRIDGE_KEY = 'baked-pack.bridge';
export const BRIDGE_URL_START = `data:text/javascript,/*${BRIDGE_KEY}*/`;

/** This and `hooksOnThread` also run on Node's thread for hooks, so they use nothing from around them. */
function makeHooks([root, diskKey]: [string, string], standIn: (url: string) => unknown): object {
  const isBaked = (url: string, { conditions = [] }: HookContext): boolean =>
    (url.startsWith(root) || (diskKey !== '' && url.startsWith('file:') && url.includes(diskKey))) &&
    ![...conditions].includes('require');
  return {
    resolve(specifier: string, context: HookContext, next: Next): unknown {
      const isPath = /^(\.{0,2}\/|file:)/.test(specifier) && URL.canParse(specifier, context.parentURL);
      const url = isPath ? new URL(specifier, context.parentURL).href : '';
      return isBaked(url, context) ? { url, shortCircuit: true } : next(specifier, context);
    },
    load: (url: string, context: HookContext, next: Next): unknown =>
      isBaked(url, context) ? standIn(url) : next(url, context),
  };
}

function hooksOnThread(port: MessagePort): (url: string) => Promise<unknown> {
  const waiting: ((answer: unknown) => void)[] = [];
  port.on('message', ([id, answer]) => waiting[id]?.(answer));
  return (url) => new Promise((resolve) => port.postMessage([waiting.push(resolve) - 1, url]));
}

function standInFor(url: string, module: LinkedModule | undefined, awaits: boolean): object {
  const names = [...new Set(module?.names())].map((name) => JSON.stringify(name));
  const lines = [
    `const baked = globalThis[Symbol.for('${BRIDGE_KEY}')](${JSON.stringify(url)});`,
    `${awaits ? 'await ' : ''}baked.evaluate();`,
    ...names.map(
      (name, at) => `let v${at}; baked.watch(${name}, (value) => { v${at} = value; }); export { v${at} as ${name} };`,
    ),
  ];
  return { format: 'module', source: lines.join('\n'), shortCircuit: true };
}

/** `diskKey` is part of the name of the folder that modules are unpacked to. */
export function bridgeToNative(load: (url: string) => LinkedModule, diskKey = ''): void {
  const places: [string, string] = [`${pathToFileURL(bakedRoot(process.platform))}/`, diskKey];
  Object.defineProperty(globalThis, Symbol.for(BRIDGE_KEY), { value: load });

  /** The names that a CommonJS module exports are known only once it has run. */
  function standIn(url: string): object {
    try {
      const module = load(url);
      if (!graphAwaits(module)) module.evaluate();
      return standInFor(url, module, graphAwaits(module));
    } catch {
      // The stand-in meets the same error, in the place where the importer expects it.
      return standInFor(url, undefined, false);
    }
  }

  const { registerHooks } = Module as { registerHooks?: (hooks: object) => void };
  if (registerHooks) {
    registerHooks(makeHooks(places, standIn));
    return;
  }
  const { port1, port2 } = new (
    require('node:worker_threads') as typeof import('node:worker_threads')
  ).MessageChannel();
  port1.on('message', ([id, url]) => port1.postMessage([id, standIn(url)])).unref();
  const source = `let ask; export const initialize = (port) => { ask = (${hooksOnThread})(port); };
    export const { resolve, load } = (${makeHooks})(${JSON.stringify(places)}, (url) => ask(url));`;
  Module.register(BRIDGE_URL_START + encodeURIComponent(source), { data: port2, transferList: [port2] });
}
