/** From `start` up to, but not including, `end`. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

export const MAX_RANGES = 16;

function readRange(text: string, size: number): ByteRange | undefined {
  const [, first, last] = /^(\d*)-(\d*)$/.exec(text) ?? [];
  if (!first) return last ? { start: Math.max(size - Number(last), 0), end: size } : undefined;
  if (!last) return { start: Number(first), end: size };
  return Number(last) < Number(first) ? undefined : { start: Number(first), end: Math.min(Number(last) + 1, size) };
}

/** Joins ranges that overlap or touch, so that no byte is sent twice, and otherwise keeps the client's order. */
function coalesce(ranges: ByteRange[]): ByteRange[] {
  const joined: { start: number; end: number; order: number }[] = [];
  const numbered = ranges.map((range, order) => ({ ...range, order }));
  for (const range of numbered.sort((one, other) => one.start - other.start)) {
    const previous = joined.at(-1);
    if (previous && range.start <= previous.end) {
      previous.end = Math.max(previous.end, range.end);
      previous.order = Math.min(previous.order, range.order);
    } else {
      joined.push(range);
    }
  }
  return joined.sort((one, other) => one.order - other.order).map(({ start, end }) => ({ start, end }));
}

/**
 * The ranges of a Range header that can be satisfied (RFC 9110, 14.1 and 14.2); none means 416. Undefined if the header
 * is to be ignored: another unit, bad syntax, too many ranges, or an empty file, of which no range can be written.
 */
export function parseRanges(header: string, size: number): ByteRange[] | undefined {
  const list = /^bytes=(.*)$/i.exec(header)?.[1] ?? '';
  const texts = list.split(',').flatMap((text) => text.trim() || []);
  if (size === 0 || texts.length === 0 || texts.length > MAX_RANGES) return undefined;
  const ranges = texts.flatMap((text) => readRange(text, size) ?? []);
  if (ranges.length < texts.length) return undefined;
  return coalesce(ranges.filter(({ start, end }) => start < end));
}

export function contentRange({ start, end }: ByteRange, size: number): string {
  return `bytes ${start}-${end - 1}/${size}`;
}
