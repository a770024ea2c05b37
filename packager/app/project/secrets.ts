// Tells which files hold secrets.
import path from 'node:path';
import type { BuildCache } from '../../disk/cache/build-cache';
import { type DiskFile, readWhole } from '../../disk/disk-file';
import { decodeText } from '../../disk/text-file';

const ENVIRONMENT_FILE = /^\.env($|[.-]|rc$)|\.env$|^\.dev\.vars$/i;
const SAMPLE = /[.-](example|sample|template|dist|defaults|schema)$/i;
const LOGINS = /^\.(npmrc|yarnrc(\.yml)?|netrc|pgpass|htpasswd|git-credentials|pypirc)$/;
const KEY_STORE = /\.(p12|pfx|jks|keystore|ppk)$|^id_(rsa|dsa|ecdsa|ed25519)$/i;
/** The header with a body after it, also inside a JSON string. Code that only mentions the header doesn't match. */
const PEM_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY( BLOCK)?-----(?:\s|\\[rn]|[\w-]+: [^\n\\]*)*[A-Za-z0-9+/]{40}/;
const MAY_HOLD_KEY = /^(\.(pem|key|priv|private|crt|cer|asc|txt|json|ya?ml|p8|conf|ini|toml|bak))?$/i;
const LARGEST_KEY_FILE = 64 * 1024;

/** A DER file that starts with a sequence and then version 0 or 1 is a key; a certificate has another sequence there. */
const DER_KEY = /^30(82.{4}|81.{2}|[0-7].)02010[01]/;

/** Says what kind of secret a file is, if it is one that only --include bakes. */
export function secretIn(source: DiskFile, cache: BuildCache): string | undefined {
  const name = path.basename(source.file);
  const extension = path.extname(name);
  if (ENVIRONMENT_FILE.test(name) && (!SAMPLE.test(name) || holdsPassword(source, cache))) return 'an environment file';
  if (LOGINS.test(name)) return 'a file for logins';
  if (KEY_STORE.test(name)) return 'a private key';
  const isDer = /^\.(der|key|p8)$/i.test(extension);
  if (source.size > LARGEST_KEY_FILE || !(isDer || MAY_HOLD_KEY.test(extension))) return undefined;
  const holdsKey = cache.aboutFile('key', source, () => {
    const bytes = readWhole(source);
    return PEM_KEY.test(bytes.toString('latin1')) || (isDer && DER_KEY.test(bytes.toString('hex', 0, 8)));
  });
  return holdsKey ? 'a private key' : undefined;
}

/** What secrets are usually kept in. */
export const SETTINGS_ENDING = /\.(json\w?|ya?ml|toml|ini|conf|cfg|txt|env|properties|tfvars|tfstate)$/;
const NAMED_FOR_SECRETS = /(^|[._-])(secrets?|credentials?)(\.\w+)?\.\w+$|^(passwords?|token)\.txt$/i;
const IS_SCRIPT = /\.(sh|bash|ps1|bat|cmd)$|^(\.[\w.-]+|Dockerfile|Makefile|Procfile)$/;
const TRANSLATIONS = /[\\/](_?locales?|i18n|l10n|langs?|languages|translations?|messages)[\\/.]/i;
const LARGEST_SEARCHED = 1024 * 1024;

const KEY = String.raw`(?:passw(?:or)?d|[_.-]pass|passphrase|secret|token|(?:api|access|private|secret)[_-]?key)["']?[ \t]{0,9}[:=][ \t]{0,9}`;
const QUOTED = String.raw`["']([^"'\n]{4,500})["']`;
const LOGIN_IN_URL = String.raw`://[^\s/:@"']{0,100}:([^\s/@"']{1,100})@`;
/** In code, only a string counts as a value. Elsewhere it needs no quotes. */
const IN_CODE = new RegExp(`${KEY}${QUOTED}|${LOGIN_IN_URL}`, 'gi');
const IN_SETTINGS = new RegExp(String.raw`${KEY}(?:${QUOTED}|([^\s"'{[][^\r\n#,]{3,500}))|${LOGIN_IN_URL}`, 'gi');
/** A placeholder, a reference, a type, a version or a path. */
const STANDS_IN =
  /^(true|false|null|none|string|required|write|read|pass(word)?|secret|token|x+|\*+|\.+)$|^[$<{%@#/]|^(\.\/|your|change|example|todo|process\.)|^[\^~>=]*\d+\.[\dx]/i;
/** A sentence, a word as a translation has it, or the name of a variable. */
const IS_PROSE = /\s|^\p{Lu}[\p{Ll}-]+[.:!]?$|^[A-Z]+(_[A-Z\d]+)+$|^\P{ASCII}+$|^\p{L}*\P{ASCII}\p{L}*$/u;

/** A wider test, for a file that the app may not even need. */
export function holdsPassword(source: DiskFile, cache: BuildCache): boolean {
  const name = path.basename(source.file);
  const isSettings = SETTINGS_ENDING.test(name);
  const search = /\.[cm]?[jt]s$/.test(name) ? IN_CODE : isSettings || IS_SCRIPT.test(name) ? IN_SETTINGS : undefined;
  const nearest = source.file.split(path.sep).slice(-3).join('/');
  if (!search || source.size > LARGEST_SEARCHED || TRANSLATIONS.test(`/${nearest}`)) return false;
  if (isSettings && NAMED_FOR_SECRETS.test(name)) return true;
  return cache.aboutFile('password', source, () => {
    const values = Array.from(decodeText(readWhole(source)).matchAll(search), (match) =>
      match.slice(1).join('').trim(),
    );
    return values.some((value) => !STANDS_IN.test(value) && !IS_PROSE.test(value));
  });
}
