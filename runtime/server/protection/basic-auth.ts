import { refuseUnknownOptions } from '../core/check-options';
import type { Context } from '../core/context';
import type { Handler } from '../core/handler';
import { andThen } from '../core/pending';
import { HttpError } from '../errors/http-error';
import { sameSecret } from './secrets';

export interface BasicAuthOptions {
  /** Passwords by user name. The type admits undefined so that an environment variable fits; it is an error at start. */
  readonly users?: Readonly<Record<string, string | undefined>>;
  /** Decides instead of `users`, for passwords that are hashed or in a database. */
  readonly verify?: (user: string, password: string, c: Context) => boolean | Promise<boolean>;
  /** Default: "Restricted". */
  readonly realm?: string;
}

const CREDENTIALS = /^Basic +([\w+/]+=*) *$/i;

function verifierFor(users: BasicAuthOptions['users'] = {}): (user: string, password: string) => boolean {
  const accepted = Object.entries(users).map(([user, password]) => {
    if (!password) throw new TypeError(`basicAuth() has no password for "${user}". Is its environment variable set?`);
    return `${user}:${password}`.normalize('NFC');
  });
  if (accepted.length === 0) throw new TypeError('basicAuth() needs "users" or "verify".');
  // Every entry is compared, so the time tells nothing of which names exist.
  return (user, password) => accepted.filter((entry) => sameSecret(`${user}:${password}`, entry)).length > 0;
}

/** Asks for a name and a password, and puts the name in `c.state.basicAuthUser`. */
export function basicAuth(options: BasicAuthOptions): Handler {
  refuseUnknownOptions('basicAuth()', options, ['users', 'verify', 'realm']);
  const verify = options.verify ?? verifierFor(options.users);
  const realm = (options.realm ?? 'Restricted').replace(/[^ -~]/g, '?').replace(/["\\]/g, '\\$&');
  return (c, next) => {
    const encoded = CREDENTIALS.exec(c.headers.authorization ?? '')?.[1] ?? '';
    const [user = '', ...password] = Buffer.from(encoded, 'base64').toString().normalize('NFC').split(':');
    return andThen(password.length > 0 && verify(user, password.join(':'), c), (verdict) => {
      if (verdict !== true) {
        c.setHeader('WWW-Authenticate', `Basic realm="${realm}", charset="UTF-8"`);
        throw new HttpError(401);
      }
      c.state.basicAuthUser = user;
      c.personal = true;
      return next();
    });
  };
}
