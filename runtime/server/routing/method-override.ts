import type { IncomingMessage } from 'node:http';
import type { Context } from '../core/context';
import type { Pending } from '../core/pending';
import { FORM, MULTIPART, mediaType } from '../request/media-type';
import { joinSmallChunks } from '../request/read-body';
import type { RouteTable } from './route-table';

const OVERRIDES = ['PUT', 'PATCH', 'DELETE'];
const IN_FORM = /(?:^|&)_method=([a-z]+)(?:&|$)/i;
const BOUNDARY = /;\s*boundary=(?:"([^"]+)"|([^\s;]+))/i;
const NAMES_METHOD = /^content-disposition: *form-data; *name=(?:"_method"|_method)$/im;
/** The form's parser takes a part of this type for a file, even if it has no file name. */
const HOLDS_BYTES = /^content-type: *application\/octet-stream/im;
/** An upload must not be held in memory, so its `_method` field has to come before the files. */
const MULTIPART_PEEK_SIZE = 64 * 1024;

/** Reads the start of the body and puts it back, so that the body is still whole for whoever parses it. */
function peek(req: IncomingMessage, size: number): Promise<string> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    const pieces = joinSmallChunks((piece) => chunks.push(piece));
    let length = 0;
    const finish = (): void => {
      req.off('readable', take).off('close', finish);
      pieces.flush();
      const start = Buffer.concat(chunks);
      if (length > 0 && !req.destroyed) req.unshift(start);
      resolve(start.toString('latin1'));
    };
    const take = (): void => {
      for (let chunk = req.read(); chunk !== null; chunk = req.read()) {
        pieces.add(chunk);
        length += chunk.length;
      }
      if (req.complete || length >= size) finish();
    };
    req.on('readable', take).on('close', finish);
  });
}

const inForm = (text: string): string | undefined => IN_FORM.exec(text)?.[1];

/** Only a part of its own counts, and not what looks like one inside a file or another field. */
function inMultipart(text: string, contentType: string): string | undefined {
  const [, quoted, boundary = quoted] = BOUNDARY.exec(contentType) ?? [];
  const wholeParts = boundary === undefined ? [] : `\r\n${text}`.split(`\r\n--${boundary}`).slice(1, -1);
  for (const part of wholeParts) {
    if (part.startsWith('--')) break;
    const [head = '', ...content] = part.split('\r\n\r\n');
    if (NAMES_METHOD.test(head) && !HOLDS_BYTES.test(head)) return content.length === 1 ? content[0] : undefined;
  }
  return undefined;
}

/** Lets an HTML form, which can only POST, reach a PUT, PATCH or DELETE route. */
export function overrideMethod(c: Context, routes: RouteTable): Pending {
  const reachable = OVERRIDES.filter((method) => routes.has(method) && routes.find(method, c.path));
  if (reachable.length === 0) return undefined;
  const apply = (written = ''): boolean => {
    const method = written.toUpperCase();
    if (!OVERRIDES.includes(method)) return false;
    c.method = c.incoming.method = method;
    return true;
  };
  if (apply(inForm(c.queryString))) return undefined;
  const { 'content-type': contentType = '' } = c.incoming.headers;
  const type = mediaType(contentType);
  if (type === FORM) return peek(c.incoming, c.bodyLimit).then((text) => void apply(inForm(text)));
  if (type !== MULTIPART) return undefined;
  return peek(c.incoming, MULTIPART_PEEK_SIZE).then((text) => void apply(inMultipart(text, contentType)));
}
