import { validateHeaderValue } from 'node:http';
import { isDevelopment } from '../process/environment';
import type { Logger } from '../process/options';
import type { RunOptions } from '../process/run-server';
import { compileTrust, type Trust } from '../request/client';
import { checkParseLimits, type ParseLimits } from '../request/limits';
import { type Render, viewRenderer } from '../response/views';
import type { StaticOptions } from '../static/options';
import { positiveNumber, refuseUnknownOptions } from './check-options';

/** How an app runs as a process. */
export type AppRunOptions = Omit<RunOptions, 'onUpgrade'>;

export interface AppOptions extends AppRunOptions {
  /** How the public files are served, or false to serve none. */
  assets?: Omit<StaticOptions, 'fallthrough'> | false | undefined;
  /** The folder of the views, from the app's folder. Default: "views". */
  views?: string | undefined;
  /** In bytes. Default: 8 MB. */
  bodyLimit?: number | undefined;
  /** How deep JSON may be, and how many values, fields and files a body may hold. */
  parseLimits?: ParseLimits | undefined;
  /** Where uploads wait. Default: the system's temporary folder. */
  uploadDir?: string | undefined;
  /** The proxies whose X-Forwarded- headers count: how many there are, or their addresses and ranges. Default: none. */
  trustProxy?: number | readonly string[] | undefined;
  /** The X-Powered-By header of all but public files, or false for none. Default: "baked-pack". */
  poweredBy?: string | false | undefined;
  /** Show the details of errors, and read views anew each time. Default: by NODE_ENV, and else false in an executable. */
  development?: boolean | undefined;
}

/** @internal What the options come to. */
export interface Settings {
  readonly bodyLimit: number;
  readonly parseLimits: ParseLimits;
  readonly uploadDir: string | undefined;
  readonly poweredBy: string | false;
  readonly development: boolean;
  readonly render: Render;
  logger: Logger;
  trust: Trust;
}

/** @internal */
export const RUN_OPTIONS: (keyof AppRunOptions)[] = [
  ...(['port', 'bind', 'socket', 'socketMode', 'ssl', 'sslKeyFile', 'sslCertFile', 'healthPath', 'accessLog'] as const),
  ...([
    'shutdownTimeout',
    'workers',
    'logger',
    'flags',
    'argv',
    'onFlags',
    'onServer',
    'onShutdown',
    'onClose',
  ] as const),
];
const APP_OPTIONS = [
  'assets',
  'views',
  'bodyLimit',
  'parseLimits',
  'uploadDir',
  'trustProxy',
  'poweredBy',
  'development',
];
const DEFAULT_BODY_LIMIT = 8 * 1024 * 1024;

/** @internal */
export function resolveAppOptions(options: AppOptions): Settings {
  refuseUnknownOptions('createApp()', options, [...APP_OPTIONS, ...RUN_OPTIONS]);
  const { views = 'views', poweredBy = 'baked-pack', development = isDevelopment() } = options;
  if (options.poweredBy) validateHeaderValue('X-Powered-By', options.poweredBy);
  return {
    bodyLimit: positiveNumber('bodyLimit', options.bodyLimit ?? DEFAULT_BODY_LIMIT, 'bytes'),
    parseLimits: checkParseLimits(options.parseLimits ?? {}),
    uploadDir: options.uploadDir,
    poweredBy,
    development,
    render: viewRenderer(views, development),
    logger: options.logger ?? console,
    trust: compileTrust(options.trustProxy),
  };
}
