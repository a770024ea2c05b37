import type { OutgoingHttpHeader } from 'node:http';
import { type Answer, joinVary } from './answer';

/** What middleware may have chosen for a file. The other headers describe the very bytes that are sent. */
const ALWAYS_OURS = ['Content-Length', 'Content-Range', 'Content-Encoding', 'ETag', 'Last-Modified', 'Location'];

/** The headers to set for an answer, on a response where middleware has set some already. */
export function headersToSet(
  { status, headers }: Answer,
  existing: (name: string) => OutgoingHttpHeader | undefined,
): [string, string][] {
  const isFile = status < 300 || status === 304;
  const isMultipart = status === 206 && headers['Content-Range'] === undefined;
  return Object.entries(headers).flatMap(([name, value]): [string, string][] => {
    const earlier = existing(name);
    if (earlier === undefined) return [[name, value]];
    if (name === 'Vary') return [[name, joinVary(String(earlier), value)]];
    const isOurs = !isFile || ALWAYS_OURS.includes(name) || (isMultipart && name === 'Content-Type');
    return isOurs ? [[name, value]] : [];
  });
}
