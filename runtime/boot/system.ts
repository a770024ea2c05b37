// Loads baked-pack's own parts from system/, each when it is first needed.
import path from 'node:path';
import { decodeCode } from '../archive/code-entry';
import type { Archive } from '../archive/types';
import { systemWrapper, toFunction } from '../archive/wrappers';
import type { BasicParts, LoadSystem } from '../modules/parts';

export interface SystemParts extends BasicParts {
  'children.js': typeof import('../children');
  'esm.js': typeof import('../esm');
  'seldom.js': typeof import('./seldom-needed');
  'serve-assets.js': object;
}

/** These use the real `fs` and `child_process`, and would otherwise set off their own installation. */
const LOADER_PARTS = /^(children|compile|copies|disk|esm|fs-view|seldom|source-maps|warm-code)\.js$/;

export function systemLoader(archive: Archive, requireAsApp: (id: string) => unknown): LoadSystem<SystemParts> {
  const modules = new Map<string, { exports: unknown }>();

  function load(name: string): unknown {
    const loaded = modules.get(name);
    if (loaded) return loaded.exports;
    const entry = archive.find(`system/${name}`);
    if (!entry) throw new Error(`This executable was built without ${name}, since its code imports no such part.`);
    const { source, cachedData } = decodeCode(entry.gzipped ? entry.content() : entry.stored());
    const requireBuiltin = LOADER_PARTS.test(name) ? require : requireAsApp;
    const requirePart = (id: string): unknown =>
      id.startsWith('.') ? load(path.posix.join(name, '..', id)) : requireBuiltin(id);
    const part = { exports: {} };
    modules.set(name, part);
    toFunction(source, systemWrapper(name), cachedData)(part, part.exports, requirePart);
    return part.exports;
  }

  return load as LoadSystem<SystemParts>;
}
