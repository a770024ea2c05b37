let loaded: typeof import('node:crypto') | undefined;

/** Loading it costs milliseconds, which an app that signs and hashes nothing shouldn't pay. */
export function crypto(): typeof import('node:crypto') {
  loaded ??= require('node:crypto') as typeof import('node:crypto');
  return loaded;
}

export function sha256(...parts: (string | Uint8Array)[]): string {
  const hash = crypto().createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest('hex');
}

/** Takes the same time wherever two texts differ, also when their lengths do. */
export function sameSecret(given: string, expected: string): boolean {
  return crypto().timingSafeEqual(Buffer.from(sha256(given)), Buffer.from(sha256(expected)));
}
