import Module from 'node:module';

export type OwnModule = 'runtime.js' | 'server.js';

/** The specifiers that always mean the copy that was baked with the archive. */
export const OWN_MODULES: ReadonlyMap<string, OwnModule> = new Map([
  ['baked-pack/runtime', 'runtime.js'],
  ['baked-pack/server', 'server.js'],
]);

/** True for what is neither looked for on the disk nor among the baked files. */
export const isProvided = (id: string): boolean => Module.isBuiltin(id) || OWN_MODULES.has(id);
