import nodePath from 'node:path';

export type SystemCode =
  'EACCES' | 'EBADF' | 'EEXIST' | 'EINVAL' | 'EISDIR' | 'ENOENT' | 'ENOTDIR' | 'ENOTEMPTY' | 'EROFS' | 'EXDEV';

let systemErrors: Map<string, { errno: number; text: string }> | undefined;

function describe(code: SystemCode): { errno: number; text: string } | undefined {
  const util: typeof import('node:util') = require('node:util');
  systemErrors ??= new Map([...util.getSystemErrorMap()].map(([errno, [name, text]]) => [name, { errno, text }]));
  return systemErrors.get(code);
}

/** An error in the shape that Node gives a failed system call. */
export function systemError(code: SystemCode, syscall: string, from?: string, to?: string): Error {
  // On Windows, Node names the path that it has resolved.
  const resolves = process.platform === 'win32' && syscall !== 'watch';
  const [path, dest] = [from, to].map((file) => (file && resolves ? nodePath.resolve(file) : file));
  const { errno, text } = describe(code) ?? {};
  const paths = (path === undefined ? '' : ` '${path}'`) + (dest === undefined ? '' : ` -> '${dest}'`);
  const error = Object.assign(new Error(`${code}: ${text}, ${syscall}${paths}`), { errno, code, syscall });
  return Object.assign(error, path === undefined ? {} : { path }, dest === undefined ? {} : { dest });
}

/** Adds to the message, and to the stack, which is what an uncaught error shows. */
export function withLine(error: Error, line = ''): Error {
  const { message, stack } = error;
  return line
    ? Object.assign(error, { message: message + line, stack: stack?.replace(message, () => message + line) })
    : error;
}

export function codedError(code: string, message: string, type: ErrorConstructor = Error): Error {
  return Object.assign(new type(message), { code });
}

export function abortError(signal: AbortSignal): Error {
  const error = new Error('The operation was aborted', { cause: signal.reason });
  return Object.assign(error, { code: 'ABORT_ERR', name: 'AbortError' });
}
