import { HttpError } from '../errors/http-error';
import { parseForm } from './fields';
import { parseJson } from './json';
import type { BodyLimits } from './limits';
import { FORM, isJson, mediaType } from './media-type';

const CHARSET = /;\s*charset\s*=\s*"?([^\s;"]+)/i;

/** Windows PowerShell writes UTF-16, and says so only with a byte order mark. */
export function markedCharset(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  return bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : undefined;
}

function decodeText(bytes: Buffer, contentType: string): string {
  const charset = markedCharset(bytes) ?? CHARSET.exec(contentType)?.[1] ?? 'utf-8';
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes);
  } catch (error) {
    if (error instanceof RangeError) throw new HttpError(415, `The charset "${charset}" is unknown. Send UTF-8.`);
    throw new HttpError(400, `The body is not valid ${charset}. Send UTF-8, or name the charset in Content-Type.`);
  }
}

export function parseBody(bytes: Buffer, limits: BodyLimits, contentType = ''): unknown {
  const type = mediaType(contentType);
  if (type.startsWith('text/')) return decodeText(bytes, contentType);
  if (isJson(type)) return bytes.length === 0 ? {} : parseJson(decodeText(bytes, contentType), limits);
  if (type === FORM) return parseForm(decodeText(bytes, contentType), limits.fields);
  return bytes.length === 0 && type === '' ? {} : bytes;
}
