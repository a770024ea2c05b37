import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { ListenOptions, Logger } from './options';

interface LogRecord {
  readonly time: string;
  readonly address: string | undefined;
  readonly method: string | undefined;
  readonly url: string | undefined;
  readonly status: number | undefined;
  /** Sent to the client, headers included. */
  readonly bytes: number;
  readonly ms: number;
  readonly aborted: boolean;
  readonly referer: string | undefined;
  readonly userAgent: string | undefined;
}

/** Lines that a pipe's reader doesn't take would pile up in memory. */
const MAX_UNREAD_BYTES = 4 * 1024 * 1024;

/** So that nothing a client sends can start a line or steer a terminal, and JSON stays JSON. */
function inAscii(line: string): string {
  return line.replace(/[^ -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function asText({ time, address, method, url, status, bytes, ms, aborted }: LogRecord): string {
  return `${time} ${address ?? '-'} ${method} ${url} ${status ?? '-'} ${bytes}B ${ms}ms${aborted ? ' aborted' : ''}`;
}

function whenDone(request: IncomingMessage, response: ServerResponse, report: (record: LogRecord) => void): void {
  const started = performance.now();
  // Routers rewrite the method and the URL, and a closed socket has no address.
  const { method, url, socket, headers } = request;
  const address = socket.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, '');
  let sentBefore = socket.bytesWritten;
  const done = (aborted: boolean): void => {
    response.off('close', onClose);
    report({
      time: new Date().toISOString(),
      address,
      method,
      url,
      status: response.headersSent ? response.statusCode : undefined,
      bytes: socket.bytesWritten - sentBefore || 0,
      ms: Number((performance.now() - started).toFixed(1)),
      aborted,
      referer: headers.referer,
      userAgent: headers['user-agent'],
    });
  };
  const onClose = (): void => {
    response.off('finish', onFinish);
    done(true);
  };
  const onFinish = (): void => done(socket.destroyed);
  // A pipelined response gets the socket only when those before it are done.
  response.once('socket', () => {
    sentBefore = socket.bytesWritten;
  });
  response.prependOnceListener('finish', onFinish).once('close', onClose);
}

export function withAccessLog(listener: RequestListener, format: 'text' | 'json', logger: Logger): RequestListener {
  const toLine = format === 'json' ? JSON.stringify : asText;
  const report = (record: LogRecord): void => {
    if (logger !== console || process.stdout.writableLength < MAX_UNREAD_BYTES) logger.info(inAscii(toLine(record)));
  };
  return (request, response) => {
    whenDone(request, response, report);
    listener(request, response);
  };
}

/** A collector of JSON logs should meet no other kind of line on standard output. */
export function logNotice({ accessLog, logger = console }: ListenOptions, message: string): void {
  logger.info(accessLog === 'json' ? JSON.stringify({ time: new Date(), message }) : message);
}
