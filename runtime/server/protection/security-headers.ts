import type { IncomingMessage, ServerResponse } from 'node:http';
import { refuseUnknownOptions } from '../core/check-options';
import type { Handler } from '../core/handler';

/** `false` leaves a header out. */
export interface SecurityHeadersOptions {
  /** Directives that replace the defaults of the same name, such as `{ 'img-src': ["'self'", 'https:'] }`. */
  readonly contentSecurityPolicy?: Readonly<Record<string, readonly string[] | null>> | false;
  /** The seconds that browsers keep to HTTPS. Sent only under TLS. Default: a year. */
  readonly hsts?: number | false;
  /** Any other header, by name. */
  readonly headers?: Readonly<Record<string, string | false>>;
}

type HeaderList = [name: string, value: string][];

/** Runs helmet once, against a response that only takes notes. */
function listHeaders(options: SecurityHeadersOptions, underTls: boolean): HeaderList {
  const { default: helmet }: typeof import('helmet') = require('helmet');
  const { contentSecurityPolicy = {}, hsts, headers = {} } = options;
  // Over plain HTTP, this directive would send the browser to a port that nobody listens on.
  const directives = { ...(underTls ? {} : { 'upgrade-insecure-requests': null }) };
  for (const [name, sources] of Object.entries(contentSecurityPolicy)) {
    Object.assign(directives, { [name.replace(/[A-Z]/g, '-$&').toLowerCase()]: sources });
  }
  const noted = new Map<string, [string, string]>();
  const notes = {
    setHeader: (name: string, value: string) => noted.set(name.toLowerCase(), [name, value]),
    removeHeader: (name: string) => noted.delete(name.toLowerCase()),
  };
  helmet({
    contentSecurityPolicy: contentSecurityPolicy && { directives },
    strictTransportSecurity: underTls && hsts !== false && { maxAge: hsts },
  })({} as IncomingMessage, notes as unknown as ServerResponse, (error) => {
    if (error) throw error;
  });
  for (const [name, value] of Object.entries(headers)) {
    if (value === false) notes.removeHeader(name);
    else notes.setHeader(name, value);
  }
  return [...noted.values()];
}

/** Sends a content security policy and its usual companions with every answer, and drops X-Powered-By. */
export function securityHeaders(options: SecurityHeadersOptions = {}): Handler {
  refuseUnknownOptions('securityHeaders()', options, ['contentSecurityPolicy', 'hsts', 'headers']);
  const plain = listHeaders(options, false);
  const underTls = listHeaders(options, true);
  return (c, next) => {
    for (const [name, value] of c.secure ? underTls : plain) c.outgoing.setHeader(name, value);
    c.poweredBy = false;
    return next();
  };
}
