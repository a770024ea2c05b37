import type { IncomingMessage } from 'node:http';
import { HttpError } from '../errors/http-error';

/** How long a refused body may keep arriving. A client that is cut off while it sends never reads the refusal. */
const LINGER_MS = 5000;

export function discardBody(req: IncomingMessage): void {
  req.resume();
  if (req.complete || req.destroyed) return;
  const timer = setTimeout(() => req.complete || req.destroy(), LINGER_MS).unref();
  req.once('close', () => clearTimeout(timer));
}

const tooLarge = (limit: number): HttpError => new HttpError(413, `The body is over the limit of ${limit} bytes.`);
const cutOff = (): HttpError => new HttpError(400, 'The connection ended before the body did.');

function refusal(req: IncomingMessage, limit: number): Error | undefined {
  const encoding = req.headers['content-encoding'] ?? 'identity';
  if (encoding !== 'identity') return new HttpError(415, `A body in "${encoding}" is not supported. Send it as it is.`);
  if (Number(req.headers['content-length']) > limit) return tooLarge(limit);
  return req.destroyed && !req.readableEnded ? cutOff() : undefined;
}

/** Hands each chunk of the body to `take`, and rejects as soon as the body is known to be over the limit. */
export function readChunks(req: IncomingMessage, limit: number, take: (chunk: Buffer) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    let size = 0;
    const onData = (chunk: Buffer): void => {
      size += chunk.length;
      if (size > limit) fail(tooLarge(limit));
      else take(chunk);
    };
    const fail = (error: Error): void => {
      req.off('data', onData);
      discardBody(req);
      reject(error);
    };
    const error = refusal(req, limit);
    if (error) return fail(error);
    if (req.readableEnded) return resolve();
    req.on('data', onData).on('end', resolve);
    req.on('close', () => req.readableEnded || reject(cutOff())).resume();
  });
}

export function readBytes(req: IncomingMessage, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  return readChunks(req, limit, (chunk) => chunks.push(chunk)).then(() => Buffer.concat(chunks));
}
