import type { IncomingHttpHeaders } from 'node:http';

export interface Validators {
  /** Strong, and with its quotes. */
  readonly etag: string;
  /** In milliseconds, a whole number of seconds. Undefined if the file has no true date. */
  readonly modified: number | undefined;
}

export const SECOND = 1000;
const ENTITY_TAG = /(?:W\/)?"[^"]*"/g;
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
/** IMF-fixdate, RFC 850 and asctime (RFC 9110, 5.6.7). Date.parse would also take "1" for a date. */
const DATE_FORMATS = [
  /^\w{3}, (?<day>\d\d) (?<month>\w{3}) (?<year>\d{4}) (?<time>\d\d:\d\d:\d\d) GMT$/,
  /^\w{6,9}, (?<day>\d\d)-(?<month>\w{3})-(?<year>\d\d) (?<time>\d\d:\d\d:\d\d) GMT$/,
  /^\w{3} (?<month>\w{3}) (?<day>[ \d]\d) (?<time>\d\d:\d\d:\d\d) (?<year>\d{4})$/,
];
const MAX_YEARS_AHEAD = 50;

function fullYear(year: string): string | number {
  if (year.length > 2) return year;
  const latest = new Date().getUTCFullYear() + MAX_YEARS_AHEAD;
  return latest - ((latest - Number(year)) % 100);
}

/** NaN for anything but an HTTP date, so that every comparison with it is false and its header is ignored. */
export function parseHttpDate(text: string | undefined): number {
  const fields = text && DATE_FORMATS.map((format) => format.exec(text)?.groups).find(Boolean);
  if (!fields) return Number.NaN;
  const { day = '', month = '', year = '', time } = fields;
  const monthNumber = String(MONTHS.indexOf(month) + 1).padStart(2, '0');
  return Date.parse(`${fullYear(year)}-${monthNumber}-${day.replace(' ', '0')}T${time}Z`);
}

function listsAny(header: string, ...tags: string[]): boolean {
  return header === '*' || (header.match(ENTITY_TAG)?.some((tag) => tags.includes(tag)) ?? false);
}

/** The status that a GET or HEAD gets in place of the file, if any, in the order of RFC 9110, 13.2.2. */
export function failedPrecondition(headers: IncomingHttpHeaders, validators: Validators): 304 | 412 | undefined {
  const { etag, modified } = validators;
  const ifMatch = headers['if-match'];
  if (ifMatch !== undefined) {
    if (!listsAny(ifMatch, etag)) return 412;
  } else if (modified !== undefined && modified > parseHttpDate(headers['if-unmodified-since'])) {
    return 412;
  }
  const ifNoneMatch = headers['if-none-match'];
  if (ifNoneMatch !== undefined) {
    return ifNoneMatch === etag || listsAny(ifNoneMatch, etag, `W/${etag}`) ? 304 : undefined;
  }
  return modified !== undefined && modified <= parseHttpDate(headers['if-modified-since']) ? 304 : undefined;
}

/** False if If-Range says that the client's part is of another version (RFC 9110, 13.1.5). */
export function rangeStillApplies(headers: IncomingHttpHeaders, { etag, modified }: Validators): boolean {
  const ifRange = headers['if-range'];
  if (ifRange === undefined || ifRange === etag) return true;
  // A date is a strong validator only once its second is over.
  return modified === parseHttpDate(String(ifRange)) && modified + SECOND <= Date.now();
}
