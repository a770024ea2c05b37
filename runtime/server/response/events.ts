// Server-sent events: https://html.spec.whatwg.org/multipage/server-sent-events.html
import type { Server, Socket } from 'node:net';
import { Readable } from 'node:stream';
import { positiveNumber, refuseUnknownOptions } from '../core/check-options';
import type { Context } from '../core/context';
import { logFailure } from '../errors/error-handlers';
import { whenShuttingDown } from '../process/shutdown';
import { SECOND } from '../stores/store';

export interface EventFields {
  /** The name that the page listens for. Default: "message". */
  readonly event?: string;
  /** Comes back as `lastEventId` when the client reconnects. */
  readonly id?: string | number;
  /** The seconds that the client waits before it reconnects. */
  readonly retry?: number;
}

export interface EventStream {
  /** The id of the last event that a reconnecting client got. */
  readonly lastEventId: string | undefined;
  /** Aborted when the stream is over: by `close()`, by the client's leaving, or at shutdown. */
  readonly signal: AbortSignal;
  readonly isOpen: boolean;
  /** A string goes as it is, and anything else as JSON. Resolves when there is room for more, or the stream is over. */
  send(data: unknown, fields?: EventFields): Promise<void>;
  close(): void;
}

export interface EventOptions {
  /** The seconds between the comments that keep proxies from dropping a silent connection. Default: 15. */
  readonly keepAlive?: number;
}

const DEFAULT_KEEP_ALIVE = 15;
/** A client that is further behind than this has stopped reading. */
const MAX_UNSENT_BYTES = 8 * 1024 * 1024;

function field(name: string, value: string | number | undefined): string {
  if (value === undefined) return '';
  if (/[\r\n\0]/.test(String(value))) throw new TypeError(`The "${name}" of an event must be one line.`);
  return `${name}: ${value}\n`;
}

function formatEvent(data: unknown, fields: EventFields): string {
  refuseUnknownOptions('An event', fields, ['event', 'id', 'retry']);
  const text = typeof data === 'string' ? data : (JSON.stringify(data) ?? '');
  const retry =
    fields.retry === undefined ? undefined : Math.ceil(positiveNumber('retry', fields.retry, 'seconds') * SECOND);
  const head = field('event', fields.event) + field('id', fields.id) + field('retry', retry);
  return `${head}data: ${text.split(/\r\n?|\n/).join('\ndata: ')}\n\n`;
}

/** Answers with a stream of events, which `open` gets once the answer is on its way. It lasts until it is closed. */
export function sendEvents(c: Context, open: (events: EventStream) => unknown, options: EventOptions = {}): Context {
  refuseUnknownOptions('sendEvents()', options, ['keepAlive']);
  const keepAlive = positiveNumber('keepAlive', options.keepAlive ?? DEFAULT_KEEP_ALIVE, 'seconds');
  const over = new AbortController();
  const { signal } = over;
  const lastId = c.headers['last-event-id'];
  let isStarted = false;
  let room: Promise<void> | undefined;
  let makeRoom = (): void => {};

  const write = (text: string): Promise<void> => {
    if (!signal.aborted && stream.readableLength > MAX_UNSENT_BYTES) c.outgoing.destroy();
    else if (!signal.aborted && !stream.push(text)) room ??= new Promise((resolve) => (makeRoom = resolve));
    return room ?? Promise.resolve();
  };
  const events: EventStream = {
    lastEventId: lastId === undefined ? undefined : Buffer.from(String(lastId), 'latin1').toString(),
    signal,
    get isOpen() {
      return !signal.aborted;
    },
    send: (data, fields = {}) => write(formatEvent(data, fields)),
    close() {
      if (!signal.aborted) stream.push(null);
      over.abort();
    },
  };
  const start = async (): Promise<void> => {
    const timer = setInterval(write, keepAlive * SECOND, ':\n\n').unref();
    signal.addEventListener('abort', () => {
      clearInterval(timer);
      makeRoom();
    });
    whenShuttingDown((c.incoming.socket as Socket & { server?: Server }).server, events.close, signal);
    if (!signal.aborted) await open(events);
  };
  const fail = (error: Error): void => {
    // What waits with the signal rejects when the stream is over, and that is how it should end.
    if (!(signal.aborted && error?.name === 'AbortError')) logFailure(c, error);
    if (!signal.aborted) c.outgoing.destroy();
  };
  const stream: Readable = new Readable({
    read() {
      // Later, so that a loop which awaits each send() lets the server do its other work.
      if (room) setImmediate(makeRoom);
      room = undefined;
      if (!isStarted) start().catch(fail);
      isStarted = true;
    },
  }).once('close', () => over.abort());

  // The last header tells nginx to pass each event on at once.
  return c
    .send(stream, 'text/event-stream')
    .setHeader('Cache-Control', 'no-store')
    .setHeader('X-Accel-Buffering', 'no');
}
