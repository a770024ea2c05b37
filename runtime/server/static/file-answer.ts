import { type Answer, type HeaderFields, type StaticRequest, textAnswer } from './answer';
import { contentOf } from './content';
import { without } from './file-headers';
import { multipart } from './multipart';
import { acceptedCodings, type Coding } from './negotiation';
import { failedPrecondition, rangeStillApplies } from './preconditions';
import { type ByteRange, contentRange, parseRanges } from './ranges';
import type { Representation, ServedFile } from './served-file';

function bestOf(file: ServedFile, codings: readonly Coding[]): Representation | undefined {
  for (const coding of codings) if (file[coding]) return file[coding];
  return undefined;
}

function refusal(request: StaticRequest, status: number, file: ServedFile, headers?: HeaderFields): Answer {
  const { Vary } = file.identity.headers;
  return textAnswer(request, status, Vary === undefined ? headers : { ...headers, Vary });
}

function partialAnswer(request: StaticRequest, file: ServedFile, ranges: ByteRange[]): Answer {
  const { entry, headers } = file.identity;
  const [range] = ranges;
  if (!range) return refusal(request, 416, file, { 'Content-Range': `bytes */${entry.size}` });
  if (ranges.length > 1) {
    const { type, length, body } = multipart(entry, ranges, headers['Content-Type']);
    return { status: 206, headers: { ...headers, 'Content-Type': type, 'Content-Length': String(length) }, body };
  }
  const framing = {
    'Content-Length': String(range.end - range.start),
    'Content-Range': contentRange(range, entry.size),
  };
  return { status: 206, headers: { ...headers, ...framing }, body: contentOf(entry, range.start, range.end) };
}

/** Ranges are of the plain content alone, since no client can decode a piece of a compressed stream. */
function wantedRanges(request: StaticRequest, file: ServedFile, codings: readonly Coding[]): ByteRange[] | undefined {
  const { range } = request.headers;
  if (range === undefined || request.method !== 'GET' || !codings.includes('identity')) return undefined;
  return rangeStillApplies(request.headers, file.identity) ? parseRanges(range, file.identity.entry.size) : undefined;
}

/** Answers a GET or HEAD of a file: its encoding first, then the preconditions, then the ranges. */
export function fileAnswer(request: StaticRequest, file: ServedFile): Answer {
  const codings = acceptedCodings(request.headers['accept-encoding']);
  const ranges = wantedRanges(request, file, codings);
  const selected = ranges ? file.identity : bestOf(file, codings);
  if (!selected) return refusal(request, 406, file);
  const failed = failedPrecondition(request.headers, selected);
  if (failed) return failed === 304 ? selected.notModified() : refusal(request, failed, file);
  return ranges ? partialAnswer(request, file, ranges) : selected.whole(request.method);
}

/** A file as the body of another answer, such as an error page, to which no precondition or range applies. */
export function fileAsBody(request: StaticRequest, file: ServedFile, status: number): Answer {
  const selected = bestOf(file, acceptedCodings(request.headers['accept-encoding'])) ?? file.identity;
  const { headers, body } = selected.whole(request.method);
  return { status, headers: without(headers, 'ETag', 'Last-Modified', 'Accept-Ranges'), body };
}
