import { refuseUnknownOptions } from '../core/check-options';
import type { Context } from '../core/context';
import type { Handler } from '../core/handler';
import { HttpError } from '../errors/http-error';
import { addressMatcher } from '../request/client';
import { memoryStore } from '../stores/memory-store';
import type { Store } from '../stores/store';
import { type BanRule, banCheck, type ThrottleRule, throttleCheck } from './counting-rules';

type RequestTest = (c: Context) => boolean | Promise<boolean>;

/** The rules apply in this order. */
export interface FirewallOptions {
  /** Addresses and ranges, or a test, for requests that pass every other rule. */
  readonly safelist?: readonly string[] | RequestTest;
  /** Addresses and ranges, or a test, for requests that get 403. */
  readonly blocklist?: readonly string[] | RequestTest;
  readonly ban?: BanRule | readonly BanRule[];
  readonly throttle?: ThrottleRule | readonly ThrottleRule[];
  /** Default: a `memoryStore()` of its own. */
  readonly store?: Store;
}

function listTest(option: string, list: FirewallOptions['safelist']): RequestTest | undefined {
  if (list === undefined || typeof list === 'function') return list;
  const matches = addressMatcher(option, list);
  return (c) => matches(c.ip);
}

/** Lets through, blocks, bans and throttles clients. */
export function firewall(options: FirewallOptions): Handler {
  refuseUnknownOptions('firewall()', options, ['safelist', 'blocklist', 'ban', 'throttle', 'store']);
  const { ban = [], throttle = [], store = memoryStore() } = options;
  const isSafe = listTest('safelist', options.safelist);
  const isBlocked = listTest('blocklist', options.blocklist);
  const checks = [
    ...[ban].flat().map((rule, index) => banCheck(rule, index, store)),
    ...[throttle].flat().map((rule, index) => throttleCheck(rule, index, store)),
  ];
  return async (c, next) => {
    if (isSafe && (await isSafe(c))) return next();
    if (isBlocked && (await isBlocked(c))) throw new HttpError(403);
    for (const check of checks) await check(c);
    return next();
  };
}
