import type { IncomingHttpHeaders } from 'node:http';
import type { ContentEncoding } from '../../files/file-source';
import { BoundedMap } from '../core/bounded-map';

export type Coding = ContentEncoding | 'identity';

const SMALLEST_FIRST: readonly Coding[] = ['br', 'gzip', 'identity'];
const ONLY_IDENTITY: readonly Coding[] = ['identity'];
/** Below any weight that a client can write: plain content is acceptable unless refused, but comes last. */
const LAST_RESORT = 0.0001;
const REMEMBERED_BYTES = 64 * 1024;
const PAGE_DESTINATIONS = ['document', 'iframe', 'frame'];

const remembered = new BoundedMap<readonly Coding[]>(REMEMBERED_BYTES);

/** Reads a list such as "gzip;q=0.5, br" (RFC 9110, 12.4.2). A weight that is no number refuses its item. */
function readWeights(header: string): Map<string, number> {
  const weights = new Map<string, number>();
  for (const item of header.toLowerCase().split(',')) {
    const [name = '', ...parameters] = item.split(';').map((part) => part.trim());
    const weight = parameters.find((parameter) => /^q\s*=/.test(parameter))?.split('=')[1];
    weights.set(name, weight === undefined ? 1 : Math.min(Number(weight) || 0, 1));
  }
  return weights;
}

function rankCodings(header: string): Coding[] {
  const weights = readWeights(header);
  const others = weights.get('*');
  const weightOf: Record<Coding, number> = {
    br: weights.get('br') ?? others ?? 0,
    gzip: weights.get('gzip') ?? weights.get('x-gzip') ?? others ?? 0,
    identity: weights.get('identity') ?? others ?? LAST_RESORT,
  };
  return SMALLEST_FIRST.filter((coding) => weightOf[coding] > 0).sort((one, other) => weightOf[other] - weightOf[one]);
}

/** The codings that an Accept-Encoding header allows, best first (RFC 9110, 12.5.3). */
export function acceptedCodings(header: string | undefined): readonly Coding[] {
  if (header === undefined) return ONLY_IDENTITY;
  return remembered.get(header) ?? remembered.set(header, rankCodings(header));
}

/** The request headers that `isNavigation` reads, for Vary. */
export const NAVIGATION_HEADERS = 'Accept, Sec-Fetch-Dest, Sec-Fetch-Mode';

/** True if a page is wanted, and not a script, an image or data. */
export function isNavigation(headers: IncomingHttpHeaders): boolean {
  const destination = headers['sec-fetch-dest'];
  if (typeof destination === 'string') {
    if (PAGE_DESTINATIONS.includes(destination)) return true;
    // A navigation that a service worker passes on loses its destination, but is no "cors" request as fetch() makes.
    if (destination !== 'empty' || headers['sec-fetch-mode'] === 'cors') return false;
  }
  // Browsers send Sec-Fetch-* to secure origins alone. Elsewhere, only a navigation asks for HTML by name.
  return (readWeights(headers.accept ?? '').get('text/html') ?? 0) > 0;
}
