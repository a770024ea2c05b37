import { positiveNumber, refuseUnknownOptions } from '../core/check-options';
import type { Handler } from '../core/handler';
import type { CookieOptions } from '../request/cookies';
import type { SessionStore } from '../stores/store';
import { RequestSession, type SessionSettings } from './request-session';

export interface SessionOptions extends Omit<CookieOptions, 'maxAge'> {
  /**
   * Signs the cookie. In a list, the first signs and the others are still accepted.
   * The type admits undefined so that an environment variable fits; a missing secret is an error at start.
   */
  readonly secret: string | readonly (string | undefined)[] | undefined;
  /** Of the cookie. Default: "session". */
  readonly name?: string;
  /** The seconds that a session lasts unless it is renewed by use. Default: 14 days. */
  readonly maxAge?: number;
  /** Keeps the data on the server, and only an id in the cookie. */
  readonly store?: SessionStore;
}

const KNOWN = ['secret', 'name', 'maxAge', 'store', 'path', 'domain', 'httpOnly', 'sameSite', 'secure'];
const DEFAULT_MAX_AGE = 14 * 24 * 60 * 60;
const SAFE_SECRET_LENGTH = 32;
const COOKIE_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const MAKE_A_SECRET = 'Make one with `openssl rand -hex 32`, and pass it in through an environment variable.';

function resolveSettings(options: SessionOptions): SessionSettings {
  refuseUnknownOptions('sessions()', options, KNOWN);
  const { secret, name = 'session', maxAge = DEFAULT_MAX_AGE, store, ...cookie } = options;
  const [current, ...older] = [secret].flat();
  if (typeof current !== 'string' || current === '') throw new TypeError(`sessions() needs a secret. ${MAKE_A_SECRET}`);
  if (!COOKIE_NAME.test(name)) throw new TypeError(`"${name}" can't name a cookie. Use letters, digits, "_" and "-".`);
  const secrets: SessionSettings['secrets'] = [current, ...older.filter((each): each is string => Boolean(each))];
  return { name, secrets, maxAge: positiveNumber('maxAge', maxAge, 'seconds'), store, cookie };
}

/** Gives later steps `c.session`, kept in a signed cookie. */
export function sessions(options: SessionOptions): Handler {
  const settings = resolveSettings(options ?? {});
  let mustWarn = settings.secrets[0].length < SAFE_SECRET_LENGTH;
  return (c, next) => {
    if (mustWarn && !c.settings.development) {
      c.settings.logger.warn(`The session secret is short enough to guess. ${MAKE_A_SECRET}`);
    }
    mustWarn = false;
    const session = new RequestSession(c, settings);
    const proceed = (): unknown => {
      c.sessionSlot = session;
      c.beforeSending(() => session.save());
      return next();
    };
    const hasCookies = c.incoming.headers.cookie !== undefined;
    return settings.store && hasCookies ? session.fetchFrom(settings.store).then(proceed) : proceed();
  };
}
