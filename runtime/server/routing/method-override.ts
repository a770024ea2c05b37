import type { IncomingMessage } from 'node:http';
import type { Context } from '../core/context';
import type { Pending } from '../core/handler';
import { FORM, MULTIPART, mediaType } from '../request/media-type';
import type { RouteTable } from './route-table';

const OVERRIDES = ['PUT', 'PATCH', 'DELETE'];
const IN_FORM = /(?:^|&)_method=([a-z]+)(?:&|$)/i;
const IN_MULTIPART = /\r\ncontent-disposition: form-data; name="_method"\r\n(?:.+\r\n){0,3}\r\n([a-z]+)\r\n/i;
/** An upload must not be held in memory, so its `_method` field has to come before the files. */
const MULTIPART_PEEK_SIZE = 64 * 1024;

/** Reads the start of the body and puts it back, so that the body is still whole for whoever parses it. */
function peek(req: IncomingMessage, size: number): Promise<string> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let length = 0;
    const finish = (): void => {
      req.off('readable', take).off('close', finish);
      const start = Buffer.concat(chunks);
      if (length > 0 && !req.destroyed) req.unshift(start);
      resolve(start.toString('latin1'));
    };
    const take = (): void => {
      for (let chunk = req.read(); chunk !== null; chunk = req.read()) {
        chunks.push(chunk);
        length += chunk.length;
      }
      if (req.complete || length >= size) finish();
    };
    req.on('readable', take).on('close', finish);
  });
}

/** Lets an HTML form, which can only POST, reach a PUT, PATCH or DELETE route. */
export function overrideMethod(c: Context, routes: RouteTable): Pending {
  const reachable = OVERRIDES.filter((method) => routes.has(method) && routes.find(method, c.path));
  if (reachable.length === 0) return undefined;
  const apply = (text: string, field: RegExp): boolean => {
    const method = field.exec(text)?.[1]?.toUpperCase() ?? '';
    if (OVERRIDES.includes(method)) c.method = c.incoming.method = method;
    return c.method === method;
  };
  if (apply(c.queryString, IN_FORM)) return undefined;
  const type = mediaType(c.incoming.headers['content-type']);
  if (type !== FORM && type !== MULTIPART) return undefined;
  const [size, field] = type === FORM ? [c.bodyLimit, IN_FORM] : [MULTIPART_PEEK_SIZE, IN_MULTIPART];
  return peek(c.incoming, size).then((text) => void apply(text, field));
}
