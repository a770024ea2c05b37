export type { Flag, Flags, FlagValues } from './process/command-line';
export { listen } from './process/listen';
export type { ListenOptions, Logger, RunningServer } from './process/options';
export { type RunOptions, runServer, type ServerProcess } from './process/run-server';
export { staticPlugin } from './static/fastify-plugin';
export { type StaticFetchHandler, staticFetchHandler } from './static/fetch-handler';
export type { StaticOptions } from './static/options';
export { type StaticHandler, serveStatic } from './static/serve-static';
