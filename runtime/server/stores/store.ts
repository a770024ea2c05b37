type Eventually<Value> = Value | Promise<Value>;

/** Where `sessions()` keeps sessions that are too large for a cookie. Times are in seconds. */
export interface SessionStore {
  get(key: string): Eventually<string | null | undefined>;
  set(key: string, value: string, ttl: number): Eventually<unknown>;
  delete(key: string): Eventually<unknown>;
}

export interface Count {
  readonly count: number;
  /** The seconds until the counter starts again. */
  readonly ttl: number;
}

/** A store that can also count, as `firewall()` needs. */
export interface Store extends SessionStore {
  /** Adds one, atomically. `ttl` applies only to a counter that this call starts. */
  increment(key: string, ttl: number): Eventually<Count>;
}

/** @internal */
export const SECOND = 1000;
