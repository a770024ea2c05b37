// A token is MASK followed by MASK xor SECRET, in URL-safe Base64. The secret is in the session. A new mask for each
// token keeps the secret from being worked out from the sizes of compressed pages.
import type { Session } from '../sessions/session';
import { crypto, sameSecret } from './secrets';

/** In a form, it holds a token, and in the session the secret. */
export const FIELD = '_csrf';
const SECRET_BYTES = 18;

function xor(bytes: Buffer, mask: Buffer): Buffer {
  return Buffer.from(bytes.map((byte, index) => byte ^ (mask[index] ?? 0)));
}

export function createCsrfToken(session: Session): string {
  session[FIELD] ??= crypto().randomBytes(SECRET_BYTES).toString('base64url');
  const mask = crypto().randomBytes(SECRET_BYTES);
  return Buffer.concat([mask, xor(Buffer.from(String(session[FIELD]), 'base64url'), mask)]).toString('base64url');
}

export function isValidToken(token: unknown, secret: string): boolean {
  if (typeof token !== 'string') return false;
  const bytes = Buffer.from(token, 'base64url');
  return sameSecret(xor(bytes.subarray(SECRET_BYTES), bytes.subarray(0, SECRET_BYTES)).toString('base64url'), secret);
}
