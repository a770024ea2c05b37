import { bytesOf, toOptions } from './arguments';
import { type SystemCode, systemError } from './errors';
import { CallbackValues } from './forms';
import { OpenFile } from './open-file';
import { realFs } from './real-fs';
import type { Route, Routes } from './route';
import { statsOf } from './stats';

const DEFAULT_READ_SIZE = 16384;

interface ReadRequest {
  readonly buffer?: NodeJS.ArrayBufferView;
  readonly offset?: number | null;
  readonly length?: number | null;
  readonly position?: number | bigint | null;
}

/** Reads the forms (buffer, offset, length, position), (buffer, options), (options) and (). */
function toReadRequest([first, second, length, position]: unknown[]): ReadRequest {
  if (!ArrayBuffer.isView(first)) return { buffer: Buffer.alloc(DEFAULT_READ_SIZE), ...(first as ReadRequest) };
  const isOptions = typeof second === 'object' && second !== null;
  return { ...(isOptions ? second : { offset: second, length, position }), buffer: first } as ReadRequest;
}

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;

const isPosition = (value: unknown): boolean =>
  value == null || isCount((typeof value === 'bigint' ? Number(value) : (value as number)) + 1);

const toPosition = (value: unknown): number | undefined =>
  value == null || Number(value) < 0 ? undefined : Number(value);

export function read(file: OpenFile, args: unknown[]): { bytesRead: number; buffer: NodeJS.ArrayBufferView } {
  const request = toReadRequest(args);
  const buffer = request.buffer as NodeJS.ArrayBufferView;
  const offset = request.offset ?? 0;
  const length = Math.trunc(request.length ?? buffer?.byteLength - offset);
  const fits = ArrayBuffer.isView(buffer) && isCount(offset) && isCount(length) && offset + length <= buffer.byteLength;
  if (!fits || !isPosition(request.position)) {
    // Node has the right words for each wrong argument.
    return { bytesRead: realFs.readSync(file.descriptor, buffer, offset, length, request.position ?? null), buffer };
  }
  const target = bytesOf(buffer).subarray(offset, offset + length);
  return { bytesRead: length === 0 ? 0 : file.read(target, toPosition(request.position)), buffer };
}

export function readv(file: OpenFile, buffers: NodeJS.ArrayBufferView[], position: unknown): number {
  if (!Array.isArray(buffers) || !buffers.every(ArrayBuffer.isView)) return realFs.readvSync(file.descriptor, buffers);
  const start = typeof position === 'number' || typeof position === 'bigint' ? toPosition(position) : undefined;
  let total = 0;
  for (const buffer of buffers) total += file.read(bytesOf(buffer), start === undefined ? undefined : start + total);
  return total;
}

function onDescriptor(answer: (file: OpenFile, args: unknown[], form: 'sync' | 'async') => unknown): Route {
  return (args) => {
    const file = OpenFile.find(args[0]);
    if (!file) return undefined;
    const rest = args.slice(1).filter((argument) => typeof argument !== 'function');
    return (form) => answer(file, rest, form);
  };
}

const refusing = (code: SystemCode, syscall: string): Route =>
  onDescriptor(() => {
    throw systemError(code, syscall);
  });

/** `write` and `writev` need no route: the kernel says EBADF, as it does for any descriptor that only reads. */
export const descriptorRoutes: Routes = {
  close: onDescriptor((file) => file.close()),
  fstat: onDescriptor((file, [options]) => statsOf(file.entry, toOptions(options).bigint)),
  read: onDescriptor((file, args, form) => {
    const { bytesRead, buffer } = read(file, args);
    return form === 'sync' ? bytesRead : new CallbackValues([null, bytesRead, buffer]);
  }),
  readv: onDescriptor((file, [buffers, position], form) => {
    const bytesRead = readv(file, buffers as NodeJS.ArrayBufferView[], position);
    return form === 'sync' ? bytesRead : new CallbackValues([null, bytesRead, buffers]);
  }),
  fsync: onDescriptor(() => undefined),
  fdatasync: onDescriptor(() => undefined),
  ftruncate: refusing('EINVAL', 'ftruncate'),
  fchmod: refusing('EROFS', 'fchmod'),
  fchown: refusing('EROFS', 'fchown'),
  futimes: refusing('EROFS', 'futime'),
};
