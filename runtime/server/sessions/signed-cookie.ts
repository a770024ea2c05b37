// A session cookie, version 1:
//   v1.EXPIRES.CONTENT.SIGNATURE
// EXPIRES is in seconds since 1970. CONTENT is UTF-8 in URL-safe Base64: the session's JSON, or its id in a store.
// SIGNATURE is the HMAC-SHA256 of "NAME=v1.EXPIRES.CONTENT", so a value can't be moved to a cookie of another name.
import { crypto } from '../protection/secrets';

export interface Sealed {
  readonly content: string;
  readonly expires: number;
}

const VERSION_1 = /^(v1\.(\d+)\.([\w-]*))\.([\w-]{43})$/;

function sign(name: string, text: string, secret: string): string {
  return crypto().createHmac('sha256', secret).update(`${name}=${text}`).digest('base64url');
}

export function seal(name: string, { content, expires }: Sealed, secret: string): string {
  const text = `v1.${expires}.${Buffer.from(content).toString('base64url')}`;
  return `${text}.${sign(name, text, secret)}`;
}

/** Undefined unless one of the secrets signed it. `secret` is the one that did. */
export function unseal(name: string, value: string, secrets: string[]): (Sealed & { secret: string }) | undefined {
  const [, text, expires, content = '', signature = ''] = VERSION_1.exec(value) ?? [];
  if (text === undefined) return undefined;
  const given = Buffer.from(signature);
  const secret = secrets.find((each) => crypto().timingSafeEqual(given, Buffer.from(sign(name, text, each))));
  if (secret === undefined) return undefined;
  return { content: Buffer.from(content, 'base64url').toString(), expires: Number(expires), secret };
}
