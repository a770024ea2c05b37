import path from 'node:path';
import type { BuildCache } from '../../disk/cache/build-cache';
import { type DiskFile, readWhole } from '../../disk/disk-file';

const ENVIRONMENT_FILE = /^\.env($|[.-])|\.env$/i;
const KEY_STORE = /\.(p12|pfx|jks|keystore|ppk)$|^id_(rsa|dsa|ecdsa|ed25519)$/i;
/** The header with a body after it, also inside a JSON string. Code that only mentions the header doesn't match. */
const PEM_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY( BLOCK)?-----(?:\s|\\[rn]|[\w-]+: [^\n\\]*)*[A-Za-z0-9+/]{40}/;
const MAY_HOLD_KEY = /^(\.(pem|key|priv|private|crt|cer|asc|txt|json|ya?ml|p8|conf|ini|toml|bak))?$/i;
const LARGEST_KEY_FILE = 64 * 1024;

/** A DER file that starts with a sequence and then version 0 or 1 is a key; a certificate has another sequence there. */
const DER_KEY = /^30(82.{4}|81.{2}|[0-7].)02010[01]/;

/** Says what kind of secret a file holds, if it can be told. */
export function secretIn(source: DiskFile, cache: BuildCache): string | undefined {
  const name = path.basename(source.file);
  const extension = path.extname(name);
  if (ENVIRONMENT_FILE.test(name)) return 'an environment file';
  if (KEY_STORE.test(name)) return 'a private key';
  const isDer = /^\.(der|key|p8)$/i.test(extension);
  if (source.size > LARGEST_KEY_FILE || !(isDer || MAY_HOLD_KEY.test(extension))) return undefined;
  const holdsKey = cache.aboutFile('key', source, () => {
    const bytes = readWhole(source);
    return PEM_KEY.test(bytes.toString('latin1')) || (isDer && DER_KEY.test(bytes.toString('hex', 0, 8)));
  });
  return holdsKey ? 'a private key' : undefined;
}

const RECORDS = /\.(db|sqlite3?|log|bak|dump|rdb)$/i;
const SECRET_NAME = String.raw`(?:passw(?:or)?d|passphrase|secret|token|credentials?|(?:api|access|private)[_-]?key)\w{0,20}["']?`;
const LOGIN_IN_URL = String.raw`://[^\s/:@"']{0,100}:[^\s/@"'$]{1,100}@`;
/** In code, only a string counts as a value. Elsewhere it needs no quotes. */
const IN_CODE = new RegExp(String.raw`${SECRET_NAME}\s{0,9}[:=]\s{0,9}["'][^\s"']{4}|${LOGIN_IN_URL}`, 'i');
const IN_SETTINGS = new RegExp(String.raw`${SECRET_NAME}[ \t]{0,9}[:=][ \t]{0,9}["']?[^\s"'{[]|${LOGIN_IN_URL}`, 'i');
/** What secrets are usually kept in. */
export const SETTINGS_ENDING = /\.(json\w?|ya?ml|toml|ini|conf|txt|env|properties)$/;
const LARGEST_SEARCHED = 1024 * 1024;

/** A wider test, with false alarms, for a file that the app may not even need. */
export function mayBeConfidential(source: DiskFile, cache: BuildCache): boolean {
  const name = path.basename(source.file);
  if (RECORDS.test(name) || (/secret|credential|password|token/i.test(name) && SETTINGS_ENDING.test(name))) return true;
  const search = SETTINGS_ENDING.test(name) ? IN_SETTINGS : /\.[cm]?[jt]s$/.test(name) ? IN_CODE : undefined;
  if (!search || source.size > LARGEST_SEARCHED) return false;
  return cache.aboutFile('confidential', source, () => search.test(readWhole(source).toString('latin1')));
}
