import fs = require('node:fs');

import { codedError } from './errors';

/** The options of all functions of `fs` that the view looks at. */
export interface Options {
  readonly bigint?: boolean;
  readonly buffer?: NodeJS.ArrayBufferView | ((size: number) => NodeJS.ArrayBufferView);
  readonly encoding?: BufferEncoding | 'buffer' | null;
  readonly flag?: string | number;
  readonly force?: boolean;
  readonly persistent?: boolean;
  readonly recursive?: boolean;
  readonly signal?: AbortSignal;
  readonly throwIfNoEntry?: boolean;
  readonly type?: string;
  readonly withFileTypes?: boolean;
}

/** Takes an encoding, an object, or whatever stands there when the options are left out. */
export function toOptions(argument: unknown): Options {
  if (typeof argument === 'string') return { encoding: argument as BufferEncoding };
  return typeof argument === 'object' && argument !== null ? argument : {};
}

export function encodingOf({ encoding }: Options): BufferEncoding | 'buffer' | undefined {
  if (!encoding || encoding === 'buffer' || Buffer.isEncoding(encoding)) return encoding || undefined;
  const message = `The argument 'encoding' is invalid encoding. Received '${encoding}'`;
  throw codedError('ERR_INVALID_ARG_VALUE', message, TypeError);
}

export function encodeName(name: string, options: Options): string | Buffer {
  const encoding = encodingOf(options);
  if (encoding === undefined || encoding === 'utf8') return name;
  return encoding === 'buffer' ? Buffer.from(name) : Buffer.from(name).toString(encoding);
}

/** Undefined for anything that is not a valid path, which is left for Node to refuse. */
export function pathText(argument: unknown): string | undefined {
  if (typeof argument === 'string') return argument;
  if (typeof argument !== 'object' || argument === null) return undefined;
  if (ArrayBuffer.isView(argument)) return bytesOf(argument).toString();
  if ((argument as URL).protocol !== 'file:') return undefined;
  const url: typeof import('node:url') = require('node:url');
  try {
    return url.fileURLToPath(argument as URL);
  } catch {
    return undefined;
  }
}

export function bytesOf(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

const { O_WRONLY, O_RDWR, O_CREAT, O_TRUNC } = fs.constants;

/** True for flags of `open` that only read. */
export function onlyReads(flags: unknown): boolean {
  if (typeof flags === 'number') return (flags & (O_WRONLY | O_RDWR | O_CREAT | O_TRUNC)) === 0;
  return typeof flags !== 'string' || flags === 'r' || flags === 'rs' || flags === 'sr';
}
