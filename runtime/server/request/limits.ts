import { positiveNumber, refuseUnknownOptions } from '../core/check-options';

/** What a body may hold. Within the limit on its bytes, it is these that decide what parsing it costs. */
export interface ParseLimits {
  /** The nesting of JSON's arrays and objects. Default: 512. */
  readonly depth?: number;
  /** The values in JSON, at any depth. Default: 500,000, or one for each 16 bytes of a larger body limit. */
  readonly values?: number;
  /** The fields of a form. Default: 10,000. */
  readonly fields?: number;
  /** The files of a form. Default: 200. */
  readonly files?: number;
}

/** @internal */
export type BodyLimits = Required<ParseLimits> & { readonly bytes: number };

const DEFAULTS = { depth: 512, values: 500_000, fields: 10_000, files: 200 };
const BYTES_PER_VALUE = 16;

/** @internal */
export function checkParseLimits(limits: ParseLimits): ParseLimits {
  refuseUnknownOptions('"parseLimits"', limits, Object.keys(DEFAULTS));
  const given = Object.entries(limits).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    given.map(([name, value]) => [
      name,
      Math.ceil(positiveNumber(`parseLimits.${name}`, value, name === 'depth' ? 'levels' : name)),
    ]),
  );
}

/** @internal */
export function bodyLimits(bytes: number, given: ParseLimits): BodyLimits {
  const values = bytes > 8 * 1024 * 1024 ? Math.ceil(bytes / BYTES_PER_VALUE) : DEFAULTS.values;
  return { ...DEFAULTS, values, ...given, bytes };
}
