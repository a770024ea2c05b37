import { STATUS_CODES } from 'node:http';

/** Ends a request with this status. Below 500, its message is shown to the client. */
export class HttpError extends Error {
  override name = 'HttpError';

  constructor(
    readonly status: number,
    message: string = STATUS_CODES[status] ?? 'Error',
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** @internal Thrown by `c.halt()` once the answer is set, only to leave the handler. */
export const HALT = Symbol('c.halt()');

/** @internal */
export const FIRST_ERROR_STATUS = 400;
/** @internal */
export const FIRST_SERVER_ERROR_STATUS = 500;
