import type { Context } from '../core/context';

export interface WebSocketConnection {
  readonly isOpen: boolean;
  /** A string goes as text, bytes as binary, and anything else as JSON. Does nothing once it is closed. */
  send(message: unknown): void;
  close(code?: number, reason?: string): void;
}

/** What a WebSocket route does. `c` is the context of the request that opened the connection. */
export interface WebSocketHandlers {
  /** Messages wait until it has finished. */
  open?(socket: WebSocketConnection, c: Context): unknown;
  /** Gets one message at a time, in order. */
  message?(socket: WebSocketConnection, message: string | Buffer, c: Context): unknown;
  close?(socket: WebSocketConnection, code: number, c: Context): unknown;
  /** Other sites whose pages may connect, such as "https://example.com", or "*" for all. Default: none. */
  readonly origins?: readonly string[];
  /** In bytes. Default: 1 MB. */
  readonly maxMessageSize?: number;
}
