import { type IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import type { Answer, Body } from './answer';
import { CHUNK_BYTES, copiesOf, slicesOf } from './content';
import { headersToSet } from './merge-headers';
import { whenItsTurn } from './pipelining';
import { isUntouched, writeRepeatedHead } from './repeated-head';
import { dropIfStalled } from './stalled-clients';

export type ErrorHandler = (error: unknown) => void;

/** A plain socket sends from where the bytes lie, so a long write costs no memory. TLS encrypts each write at once. */
const PLAIN_WRITE_BYTES = 4 * 1024 * 1024;

const { write, end } = ServerResponse.prototype;

/** Node joins a string to the head and sends both in one plain write, which for a small body beats a gathered one. */
const LARGEST_TEXT_WRITE = 8 * 1024;

const texts = new WeakMap<Buffer, string>();

/** A file's body is the same object at each request, so its text is made once. */
const asText = (body: Buffer): string =>
  texts.get(body) ?? (texts.set(body, body.toString('latin1')).get(body) as string);

/** False if other code, such as compression or a logger, would see the bytes and might change them. */
function goesStraightToSocket(request: IncomingMessage, response: ServerResponse): boolean {
  const { socket } = request;
  const isUnwrapped = response.end === end && response.write === write;
  return isUnwrapped && socket instanceof Socket && socket.write === Socket.prototype.write;
}

function sendHead(response: ServerResponse, answer: Answer): void {
  if (isUntouched(response)) {
    writeRepeatedHead(response, answer.status, answer.headers);
    return;
  }
  for (const [name, value] of headersToSet(answer, (name) => response.getHeader(name))) response.setHeader(name, value);
  response.statusCode = answer.status;
}

type Chunks = (signal: AbortSignal) => Iterable<Buffer> | AsyncIterable<Buffer>;

async function pump(response: ServerResponse, answer: Answer, chunks: Chunks, onError: ErrorHandler): Promise<void> {
  const gone = new AbortController();
  let started = false;
  let resume = (): void => {};
  const abort = (): void => {
    gone.abort();
    resume();
  };
  // One listener for all chunks: compression middleware moves it to a stream of its own, from where none is removed.
  response.on('drain', () => resume());
  response.once('close', abort);
  try {
    for await (const chunk of chunks(gone.signal)) {
      if (gone.signal.aborted) return;
      // The head waits for the first chunk, so that a file that can't be read still gets its 500.
      if (!started) {
        sendHead(response, answer);
        dropIfStalled(response);
        started = true;
      }
      // Some loggers wrap write() and return nothing.
      if (response.write(chunk) ?? !response.writableNeedDrain) continue;
      await new Promise<void>((resolve) => {
        resume = resolve;
      });
      if (gone.signal.aborted) return;
    }
    if (!started) sendHead(response, answer);
    response.end();
  } catch (error) {
    if (gone.signal.aborted) return;
    if (started) response.destroy();
    onError(error);
  } finally {
    response.off('close', abort);
  }
}

function chunksOf(body: Body, isDirect: boolean, writeBytes: number): Chunks {
  return (signal) => (isDirect && typeof body !== 'function' ? slicesOf(body, writeBytes) : copiesOf(body, signal));
}

/**
 * Writes an answer, and keeps the headers that the response has already. If reading fails, `onError` may still answer
 * unless `response.headersSent`; then the connection has been closed.
 */
export function sendAnswer(
  request: IncomingMessage,
  response: ServerResponse,
  answer: Answer,
  onError: ErrorHandler,
): void {
  const { body } = answer;
  if (body === undefined) {
    sendHead(response, answer);
    response.end();
    return;
  }
  const isDirect = goesStraightToSocket(request, response);
  const writeBytes = isDirect && !('encrypted' in request.socket) ? PLAIN_WRITE_BYTES : CHUNK_BYTES;
  const isOneWrite = typeof body !== 'function' && body.length <= writeBytes;
  if (isOneWrite && (isDirect || response.socket !== null)) {
    sendHead(response, answer);
    if (isDirect && body.length <= LARGEST_TEXT_WRITE) response.end(asText(body), 'latin1');
    else response.end(isDirect ? body : Buffer.from(body));
    if (response.writableLength > 0) dropIfStalled(response);
    return;
  }
  whenItsTurn(response, () => void pump(response, answer, chunksOf(body, isDirect, writeBytes), onError));
}
