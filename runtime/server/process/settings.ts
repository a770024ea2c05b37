import type { Flag, Flags, FlagValues } from './command-line';
import { isDevelopment } from './environment';
import { DEFAULT_PORT, DEFAULT_SHUTDOWN_TIMEOUT, LOOPBACK, type ServerSettings } from './options';
import { ServerError } from './server-error';

export interface ProcessSettings extends ServerSettings {
  /** The number of worker processes, or "auto" for one per core. Default: 0, which serves from this process. */
  workers?: number | 'auto' | undefined;
}

type Name = keyof ProcessSettings;

interface Setting extends Flag {
  /** Turns text into a value, or into undefined if it is not what `wanted` asks for. */
  readonly read: (text: string) => ProcessSettings[Name];
  readonly wanted: string;
}

const MAX_PORT = 65_535;
const MAX_WORKERS = 1024;
/** Longer times overflow a timer. */
const MAX_SECONDS = 2_000_000;
const OCTAL = 8;

function numberUpTo(limit: number, text: string, format = /^\d+$/): number | undefined {
  return format.test(text) && Number(text) <= limit ? Number(text) : undefined;
}

function readSwitch(text: string): boolean | undefined {
  if (/^(?:true|on|yes|1)$/i.test(text)) return true;
  return /^(?:false|off|no|0)$/i.test(text) ? false : undefined;
}

function readLogFormat(text: string): ServerSettings['accessLog'] {
  if (text === 'text' || text === 'json') return text;
  return readSwitch(text) && 'text';
}

const PATH = { read: (text: string): string | undefined => text || undefined, wanted: 'a path' };

const SETTINGS: Record<Name, Setting> = {
  port: {
    short: 'p',
    value: 'PORT',
    description: `The port to listen on (default: $PORT, or ${DEFAULT_PORT})`,
    read: (text) => numberUpTo(MAX_PORT, text),
    wanted: `a number from 0 to ${MAX_PORT}`,
  },
  bind: {
    short: 'b',
    value: 'ADDRESS',
    description: `The address to listen on (default: all, or ${LOOPBACK} in development)`,
    read: (text) => text.replace(/^\[(.*)\]$/, '$1') || undefined,
    wanted: 'an address such as 127.0.0.1',
  },
  socket: { value: 'PATH', description: 'Listen on a Unix socket in place of a port', ...PATH },
  socketMode: {
    value: 'MODE',
    description: "The socket's permissions, such as 660",
    read: (text) => (/^0?[0-7]{3}$/.test(text) ? Number.parseInt(text, OCTAL) : undefined),
    wanted: 'three octal digits, such as 660 (in code, 0o660)',
  },
  ssl: { short: 's', description: 'Serve HTTPS', read: readSwitch, wanted: 'true or false' },
  sslKeyFile: { value: 'FILE', description: 'The private key, in PEM form', ...PATH },
  sslCertFile: { value: 'FILE', description: 'The certificate and its chain, in PEM form', ...PATH },
  workers: {
    value: 'N',
    description: 'Serve from N processes, or "auto" for one per core',
    read: (text) => (text === 'auto' ? text : numberUpTo(MAX_WORKERS, text)),
    wanted: `a number up to ${MAX_WORKERS}, or "auto"`,
  },
  healthPath: {
    value: 'PATH',
    description: 'Answer this path with 200, for health checks',
    read: (text) => (/^\/[!-~]*$/.test(text) && !/[?#]/.test(text) ? text : undefined),
    wanted: 'a URL path such as /healthz',
  },
  accessLog: {
    value: '[text|json]',
    implied: 'text',
    description: 'Log each request (default: on in development)',
    read: readLogFormat,
    wanted: '"text", "json" or "off"',
  },
  shutdownTimeout: {
    value: 'SECONDS',
    description: `How long running requests get after SIGTERM (default: ${DEFAULT_SHUTDOWN_TIMEOUT})`,
    read: (text) => numberUpTo(MAX_SECONDS, text, /^\d+(?:\.\d+)?$/),
    wanted: 'a number of seconds',
  },
};

const NAMES = Object.keys(SETTINGS) as Name[];

function flagName(name: Name): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

function variableName(name: Name): string {
  return name === 'port' ? 'PORT' : `BAKED_PACK_${flagName(name).toUpperCase().replaceAll('-', '_')}`;
}

export const SERVER_FLAGS: Flags = Object.fromEntries(NAMES.map((name) => [flagName(name), SETTINGS[name]]));

function read(name: Name, origin: string, given: unknown): ProcessSettings[Name] {
  if (given === undefined) return undefined;
  const isMode = name === 'socketMode' && typeof given === 'number';
  const value = SETTINGS[name].read(isMode ? given.toString(OCTAL).padStart(3, '0') : String(given));
  if (value !== undefined) return value;
  throw new ServerError(`${origin} can't be ${JSON.stringify(given)}.`, `Give ${SETTINGS[name].wanted}.`);
}

/** Flags beat code, and code beats the environment. What loses is not looked at, so it can't be in the way. */
export function mergeSettings(
  code: ProcessSettings,
  flags: FlagValues = {},
  env: NodeJS.ProcessEnv = {},
): ProcessSettings {
  const entries = NAMES.map((name) => [
    name,
    read(name, `--${flagName(name)}`, flags[flagName(name)]) ??
      read(name, `The option "${name}"`, code[name]) ??
      // An environment file from Windows leaves a carriage return at the end.
      read(name, variableName(name), env[variableName(name)]?.trim() || undefined),
  ]);
  return Object.fromEntries(entries);
}

/** The settings of `runServer`, with its defaults. */
export function resolveSettings(code: ProcessSettings, flags: FlagValues, env: NodeJS.ProcessEnv): ProcessSettings {
  if (flags.port !== undefined && flags.socket !== undefined) {
    throw new ServerError('--port and --socket are both given.', 'Choose one.');
  }
  // Hosts also put the socket's path into PORT, for apps that pass that to listen().
  const hasSocket = flags.socket ?? code.socket ?? env.BAKED_PACK_SOCKET?.trim();
  const settings = mergeSettings(code, flags, hasSocket ? { ...env, PORT: undefined } : env);
  return {
    ...settings,
    port: settings.port ?? DEFAULT_PORT,
    // Development shows the details of errors, which are not for the neighbours.
    bind: settings.bind ?? (isDevelopment() ? LOOPBACK : undefined),
    socket: flags.port === undefined ? settings.socket : undefined,
    accessLog: settings.accessLog ?? (isDevelopment() && 'text'),
  };
}
