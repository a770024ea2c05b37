import type { ServerResponse } from 'node:http';
import { BoundedMap } from '../core/bounded-map';
import type { Context } from '../core/context';
import type { Answer as AssetAnswer, HeaderFields } from '../static/answer';
import { isUntouched, writeRepeatedHead } from '../static/repeated-head';
import { sendAnswer } from '../static/send-answer';
import { sendFile } from '../static/send-file';
import { dropIfStalled } from '../static/stalled-clients';
import { type Answer, discard } from './answer';
import { sendStream } from './send-stream';

export type SendFailure = (c: Context, error: unknown) => void;

const POWERED_BY = 'X-Powered-By';
const NO_CONTENT = 204;
const RESET_CONTENT = 205;
const NOT_MODIFIED = 304;
/** A smaller body fits the socket's buffer, so it can't be held up by a client that doesn't read. */
const LARGE_BODY = 64 * 1024;

const REMEMBERED_BYTES = 16 * 1024;

const fieldsByType = new BoundedMap<HeaderFields>(REMEMBERED_BYTES);

/** Gives the same object for the same headers, so that their head can be repeated. */
function fieldsFor(type: string, poweredBy: string | false): HeaderFields {
  const known = fieldsByType.get(type);
  if (known && known[POWERED_BY] === (poweredBy || undefined)) return known;
  return fieldsByType.set(type, { 'Content-Type': type, ...(poweredBy && { [POWERED_BY]: poweredBy }) });
}

/** All headers go in one call, which Node serves much faster than setHeader(). */
function sendContent(res: ServerResponse, content: string | Uint8Array, type: string, poweredBy: string | false): void {
  const length = typeof content === 'string' ? Buffer.byteLength(content) : content.length;
  if (isUntouched(res)) writeRepeatedHead(res, res.statusCode, fieldsFor(type, poweredBy), `${length}`);
  else {
    const fields = fieldsFor(String(res.getHeader('content-type') ?? type), poweredBy);
    res.writeHead(res.statusCode, { ...fields, 'Content-Length': `${length}` });
  }
  res.end(content);
  if (length > LARGE_BODY) dropIfStalled(res);
}

function sendAsset(c: Context, { headers, body }: AssetAnswer, fail: SendFailure): void {
  const answer = { status: c.statusCode, headers, body };
  sendAnswer(c.incoming, c.outgoing, answer, (error) => fail(c, error));
}

/** Keeps what was made for one visitor out of the caches of proxies, unless the app has decided for itself. */
function keepPrivate(res: ServerResponse, answer: Answer | undefined): void {
  if (res.hasHeader('cache-control')) return;
  const usual = answer?.kind === 'asset' ? answer.asset.headers['Cache-Control'] : undefined;
  res.setHeader('Cache-Control', `private, ${usual ?? 'no-cache'}`);
}

export const allowsBody = (status: number): boolean =>
  status !== NO_CONTENT && status !== RESET_CONTENT && status !== NOT_MODIFIED;

function sendNothing(c: Context, hasBody: boolean): void {
  // Only a handler of HEAD can know of a length that it doesn't send.
  const hasOwnLength = c.method === 'HEAD' && c.outgoing.hasHeader('content-length');
  // A client doesn't know from the status alone that a 205 is empty (RFC 9112, 6.3).
  if ((hasBody && !hasOwnLength) || c.statusCode === RESET_CONTENT) c.setHeader('Content-Length', '0');
  if (c.answer) discard(c.answer);
  c.outgoing.end();
}

/** Writes the context's answer. `fail` gets an error of a file or a stream, which comes after this has returned. */
export function send(c: Context, fail: SendFailure): void {
  const { answer, outgoing: res } = c;
  if (res.headersSent || answer?.kind === 'own') {
    if (answer) discard(answer);
    return;
  }
  if (c.personal) keepPrivate(res, answer);
  const poweredBy = c.poweredBy !== false && !res.hasHeader('x-powered-by') && c.poweredBy;
  const hasBody = allowsBody(res.statusCode);
  if (answer?.kind === 'content' && hasBody) {
    sendContent(res, answer.content, answer.type, poweredBy);
  } else if (answer?.kind === 'asset' && (hasBody || answer.asset.body === undefined)) {
    sendAsset(c, answer.asset, fail);
  } else {
    const onError = (error: unknown): void => fail(c, error);
    if (poweredBy) res.setHeader(POWERED_BY, poweredBy);
    if (answer?.kind === 'file' && hasBody) sendFile(c.incoming, res, answer.entry, onError);
    else if (answer?.kind === 'stream' && hasBody) sendStream(c, answer.stream, answer.type).catch(onError);
    else sendNothing(c, hasBody);
  }
}
