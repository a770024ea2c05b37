import type { Context } from './context';
import type { Next } from './pending';

/** A route's handler, or middleware. What it returns, if anything, is the answer. */
export type Handler = (c: Context, next: Next) => unknown;

export type Filter = (c: Context) => unknown;

export type ErrorHandler<Thrown extends Error = Error> = (c: Context, error: Thrown) => unknown;

/**
 * Middleware in the style of Connect and Express, which is known by its three parameters. Their types are left open,
 * since each package describes the request and the response in its own way.
 */
export type ConnectMiddleware = (req: never, res: never, next: never) => unknown;
