import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';

/** `console` is one, and so are the loggers of pino and winston. */
export interface Logger {
  info(line: string): void;
  warn(line: string): void;
  error(line: string): void;
}

/** What flags and environment variables can set too. */
export interface ServerSettings {
  /** 0 takes any free port. */
  port?: number | undefined;
  /** The address to listen on. */
  bind?: string | undefined;
  /** The path of a Unix socket to listen on, in place of a port. */
  socket?: string | undefined;
  /** The socket file's permissions, such as 0o660. Default: as the umask leaves them. */
  socketMode?: number | undefined;
  /** Serve HTTPS. Default: true if a key or a certificate is named. */
  ssl?: boolean | undefined;
  sslKeyFile?: string | undefined;
  sslCertFile?: string | undefined;
  /** A path that answers 200 without reaching the listener, such as "/healthz". */
  healthPath?: string | undefined;
  accessLog?: 'text' | 'json' | false | undefined;
  /** Seconds that running requests get to finish. Default: 30. */
  shutdownTimeout?: number | undefined;
}

export interface ListenOptions extends ServerSettings {
  /** Default: console. */
  logger?: Logger | undefined;
  /** Gets the server before it listens. */
  onServer?: ((server: Server) => void) | undefined;
  /** Gets requests to change protocol, as for a WebSocket. */
  onUpgrade?: ((request: IncomingMessage, socket: Duplex, head: Buffer) => void) | undefined;
  /** Called when shutdown begins, to end what would not end by itself, such as a long poll. */
  onShutdown?: (() => unknown) | undefined;
  /** Called after the last request, to close databases and the like. */
  onClose?: (() => unknown) | undefined;
}

export interface RunningServer {
  readonly server: Server;
  /** Such as "http://localhost:3000", or "unix:/run/app.sock". */
  readonly url: string;
  /** Undefined on a Unix socket. */
  readonly port: number | undefined;
  /** Stops accepting, and resolves when the running requests have finished or the timeout has ended them. */
  close(): Promise<void>;
}

export const DEFAULT_PORT = 3000;
export const DEFAULT_SHUTDOWN_TIMEOUT = 30;
export const LOOPBACK = '127.0.0.1';
