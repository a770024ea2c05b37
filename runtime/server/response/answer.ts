import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import type { FileEntry } from '../../files/file-source';
import { BakedFile } from '../../index';
import type { Answer as AssetAnswer } from '../static/answer';
import { entryOf } from './file-to-send';

/** The body that a request is to get. A Content-Type that the app has set wins over `type`. */
export type Answer =
  | { readonly kind: 'content'; readonly content: string | Uint8Array; readonly type: string }
  | { readonly kind: 'stream'; readonly stream: Readable; readonly type: string }
  | { readonly kind: 'file'; readonly entry: FileEntry }
  | { readonly kind: 'asset'; readonly asset: AssetAnswer }
  | { readonly kind: 'empty' }
  /** The app writes to Node's response itself. */
  | { readonly kind: 'own' };

/** Where the status and the headers of an answer go. */
interface Head {
  readonly outgoing: ServerResponse;
  status(code: number): unknown;
  setHeader(name: string, value: string): unknown;
}

export const TEXT = 'text/plain; charset=utf-8';
export const HTML = 'text/html; charset=utf-8';
const JSON_TYPE = 'application/json; charset=utf-8';
const BYTES = 'application/octet-stream';
const TEXTUAL_TYPE = /^(?:text\/[^;]+|application\/(?:json|javascript))$/i;
/** They describe the connection or the bytes that fetch() received, and it has decoded those. */
const UPSTREAM_FRAMING = ['connection', 'keep-alive', 'transfer-encoding', 'content-encoding', 'content-length'];

export function withCharset(mimeType: string): string {
  return TEXTUAL_TYPE.test(mimeType) ? `${mimeType}; charset=utf-8` : mimeType;
}

export function jsonAnswer(value: unknown): Answer {
  return { kind: 'content', content: JSON.stringify(value) ?? 'null', type: JSON_TYPE };
}

function streamAnswer(stream: Readable, type = BYTES): Answer {
  // It may fail before it is read; reading it then reports the error.
  return { kind: 'stream', stream: stream.on('error', () => {}), type };
}

function fromWebResponse(response: Response, c: Head): Answer {
  c.status(response.status);
  for (const [name, value] of response.headers) {
    if (name === 'set-cookie') c.outgoing.appendHeader(name, value);
    else if (response.type === 'default' || !UPSTREAM_FRAMING.includes(name)) c.setHeader(name, value);
  }
  return response.body ? streamAnswer(Readable.fromWeb(response.body as ReadableStream)) : { kind: 'empty' };
}

function answerForInstance(value: object, c: Head): Answer {
  if (value === c.outgoing) return { kind: 'own' };
  if (value instanceof Error) throw value;
  if (value instanceof Uint8Array) return { kind: 'content', content: value, type: BYTES };
  if (value instanceof ArrayBuffer) return { kind: 'content', content: new Uint8Array(value), type: BYTES };
  if (value instanceof BakedFile) return { kind: 'file', entry: entryOf(value) };
  if (value instanceof Readable) return streamAnswer(value);
  // The web classes are known by their tags, since naming one makes Node load all of fetch().
  const tag = (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
  if (tag === 'Response') return fromWebResponse(value as Response, c);
  if (tag === 'ReadableStream') return streamAnswer(Readable.fromWeb(value as ReadableStream));
  if (tag === 'Blob' || tag === 'File') {
    return streamAnswer(Readable.fromWeb((value as Blob).stream() as ReadableStream), (value as Blob).type || BYTES);
  }
  if (Symbol.asyncIterator in value) return streamAnswer(Readable.from(value as AsyncIterable<unknown>));
  return jsonAnswer(value);
}

/** What a value means when a handler returns it. */
export function answerFor(value: unknown, c: Head): Answer {
  if (typeof value === 'string') return { kind: 'content', content: value, type: TEXT };
  if (value === undefined) return { kind: 'empty' };
  if (typeof value === 'function') throw new TypeError('A function is no answer. Call it, and return its result.');
  const isInstance = typeof value === 'object' && value !== null && value.constructor !== Object;
  return isInstance && !Array.isArray(value) ? answerForInstance(value, c) : jsonAnswer(value);
}

/** Frees what an answer holds open, when `replacement` is sent in its place. */
export function discard(answer: Answer, replacement?: Answer): void {
  const isKept = replacement?.kind === 'stream' && answer.kind === 'stream' && replacement.stream === answer.stream;
  if (answer.kind === 'stream' && !isKept) answer.stream.destroy();
}
