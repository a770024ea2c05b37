import { positiveNumber, refuseUnknownOptions } from '../core/check-options';
import type { Context } from '../core/context';
import { HttpError } from '../errors/http-error';
import { SECOND, type Store } from '../stores/store';
import { clientKey } from './client-key';
import { sha256 } from './secrets';

export interface CountingRule {
  /** The seconds over which it counts. */
  readonly period: number;
  /** Whom to count, or undefined to leave this request out. Default: the client's address. */
  readonly key?: (c: Context) => string | undefined | Promise<string | undefined>;
  /** Rules of one name in one store share their counts. Default: made of the rule's position and numbers. */
  readonly name?: string;
}

export interface ThrottleRule extends CountingRule {
  /** The requests allowed in a period. */
  readonly limit: number;
}

export interface BanRule extends CountingRule {
  /** The failures in a period that start a ban. */
  readonly failures: number;
  /** Of the ban, in seconds. */
  readonly duration: number;
  /** Looks at the answer. Default: its status is 401, unless it only asks a browser for a password. */
  readonly failed?: (c: Context) => boolean;
}

/** @internal Throws to refuse the request. */
export type Check = (c: Context) => Promise<void>;

const LONGEST_PLAIN_KEY = 64;

function keyMaker(rule: CountingRule, defaultName: string): (c: Context) => Promise<string | undefined> {
  positiveNumber('period', rule.period, 'seconds');
  return async (c) => {
    const key = (await (rule.key ? rule.key(c) : clientKey(c.ip)))?.toString();
    if (key === undefined) return undefined;
    return `v1:${rule.name ?? defaultName}:${key.length > LONGEST_PLAIN_KEY ? sha256(key) : key}`;
  };
}

function refuse(c: Context, status: number, seconds: number): never {
  const wait = Math.max(1, Math.ceil(seconds));
  c.setHeader('Retry-After', String(wait));
  throw new HttpError(status, `Too many ${status === 429 ? 'requests' : 'failed attempts'}. Try again in ${wait} s.`);
}

/** @internal */
export function throttleCheck(rule: ThrottleRule, index: number, store: Store): Check {
  refuseUnknownOptions('A throttle rule', rule, ['limit', 'period', 'key', 'name']);
  const limit = positiveNumber('limit', rule.limit, 'requests');
  const keyOf = keyMaker(rule, `${index}/${limit}/${rule.period}`);
  return async (c) => {
    const key = await keyOf(c);
    if (key === undefined) return;
    const { count, ttl } = await store.increment(`throttle:${key}`, rule.period);
    if (count > limit) refuse(c, 429, ttl);
  };
}

function wasUnauthorized(c: Context): boolean {
  const onlyAsked = c.outgoing.hasHeader('www-authenticate') && c.headers.authorization === undefined;
  return c.statusCode === 401 && !onlyAsked;
}

/** @internal */
export function banCheck(rule: BanRule, index: number, store: Store): Check {
  refuseUnknownOptions('A ban rule', rule, ['failures', 'period', 'duration', 'failed', 'key', 'name']);
  const failures = positiveNumber('failures', rule.failures, 'failures');
  const duration = positiveNumber('duration', rule.duration, 'seconds');
  const keyOf = keyMaker(rule, `${index}/${failures}/${rule.period}`);
  const countFailure = async (key: string): Promise<void> => {
    const { count } = await store.increment(`failures:${key}`, rule.period);
    if (count < failures) return;
    await store.set(`ban:${key}`, String(Date.now() + duration * SECOND), duration);
    await store.delete(`failures:${key}`);
  };
  return async (c) => {
    const key = await keyOf(c);
    if (key === undefined) return;
    const bannedUntil = await store.get(`ban:${key}`);
    if (bannedUntil) refuse(c, 403, (Number(bannedUntil) - Date.now()) / SECOND);
    c.beforeSending(() => ((rule.failed ?? wasUnauthorized)(c) ? countFailure(key) : undefined));
  };
}
