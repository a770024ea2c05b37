import type { IncomingMessage } from 'node:http';
import { HttpError } from '../errors/http-error';
import { withholdContinue } from './expect-continue';

/** How long a refused body may keep arriving. A client that is cut off while it sends never reads the refusal. */
const LINGER_MS = 5000;

/** Each piece of a body costs some hundred bytes while it is kept, and it is the client that chooses their size. */
const SMALLEST_PIECE = 1024;

/** Passes chunks on, with small ones joined. `flush` passes on the rest. */
export function joinSmallChunks(take: (chunk: Buffer) => void): { add(chunk: Buffer): void; flush(): void } {
  let chunks: Buffer[] = [];
  let size = 0;
  const flush = (): void => {
    const piece = chunks.length > 1 ? Buffer.concat(chunks) : chunks[0];
    [chunks, size] = [[], 0];
    if (piece) take(piece);
  };
  const add = (chunk: Buffer): void => {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= SMALLEST_PIECE) flush();
  };
  return { add, flush };
}

export function discardBody(req: IncomingMessage): void {
  withholdContinue(req);
  req.resume();
  if (req.complete || req.destroyed) return;
  const timer = setTimeout(() => req.complete || req.destroy(), LINGER_MS).unref();
  req.once('close', () => clearTimeout(timer));
}

const tooLarge = (limit: number): HttpError => new HttpError(413, `The body is over the limit of ${limit} bytes.`);
const cutOff = (): HttpError => new HttpError(400, 'The connection ended before the body did.');

function refusal(req: IncomingMessage, limit: number): Error | undefined {
  const encoding = req.headers['content-encoding']?.toLowerCase() || 'identity';
  if (encoding !== 'identity') return new HttpError(415, `A body in "${encoding}" is not supported. Send it as it is.`);
  if (Number(req.headers['content-length']) > limit) return tooLarge(limit);
  return req.destroyed && !req.readableEnded ? cutOff() : undefined;
}

/** Hands each chunk of the body to `take`, and rejects as soon as the body is known to be over the limit. */
export function readChunks(req: IncomingMessage, limit: number, take: (chunk: Buffer) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    let size = 0;
    const pieces = joinSmallChunks(take);
    const onData = (chunk: Buffer): void => {
      size += chunk.length;
      if (size > limit) fail(tooLarge(limit));
      else pieces.add(chunk);
    };
    const fail = (error: Error): void => {
      req.off('data', onData);
      discardBody(req);
      reject(error);
    };
    const error = refusal(req, limit);
    if (error) return fail(error);
    if (req.readableEnded) return resolve();
    req.on('data', onData).on('end', () => resolve(pieces.flush()));
    req.on('close', () => req.readableEnded || reject(cutOff())).resume();
  });
}

export function readBytes(req: IncomingMessage, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  return readChunks(req, limit, (chunk) => chunks.push(chunk)).then(() => Buffer.concat(chunks));
}
