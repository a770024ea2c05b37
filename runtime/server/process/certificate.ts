import type { KeyObject, X509Certificate } from 'node:crypto';
import type { Server } from 'node:tls';
import { logNotice } from './access-log';
import type { ListenOptions, Logger, ServerSettings } from './options';
import { errorCode, ServerError } from './server-error';

const UTF16_MARK = Buffer.from([0xff, 0xfe]);
const RENEWAL_POLL_MS = 1000;

export function usesTls({ ssl, sslKeyFile, sslCertFile }: ServerSettings): boolean {
  return ssl ?? (sslKeyFile !== undefined || sslCertFile !== undefined);
}

/** Also takes what editors and PowerShell make of a PEM file: a byte order mark, UTF-16, indented lines. */
function readPem(what: string, file: string): string {
  const fs: typeof import('node:fs') = require('node:fs');
  try {
    const bytes = fs.readFileSync(file);
    const text = bytes.toString(bytes.subarray(0, UTF16_MARK.length).equals(UTF16_MARK) ? 'utf16le' : 'utf8');
    const lines = text.split(/[\r\n]/).flatMap((line) => line.trim() || []);
    return `${lines.join('\n')}\n`;
  } catch (error) {
    const problem = errorCode(error) === 'ENOENT' ? 'does not exist' : `can't be read (${errorCode(error)})`;
    throw new ServerError(`The ${what} file "${file}" ${problem}.`, 'Check its path and permissions.');
  }
}

function parseKey(file: string, pem: string): KeyObject {
  if (/^(?:-----BEGIN |Proc-Type: 4,)ENCRYPTED/m.test(pem)) {
    throw new ServerError(`The key in "${file}" has a passphrase.`, 'Remove it with "openssl pkey".');
  }
  const crypto: typeof import('node:crypto') = require('node:crypto');
  try {
    return crypto.createPrivateKey(pem);
  } catch {
    throw new ServerError(`"${file}" holds no valid private key.`, 'Give --ssl-key-file a key in PEM form.');
  }
}

function parseCertificate(file: string, pem: string): X509Certificate {
  const crypto: typeof import('node:crypto') = require('node:crypto');
  try {
    return new crypto.X509Certificate(pem);
  } catch {
    throw new ServerError(`"${file}" holds no valid certificate.`, 'Give --ssl-cert-file a certificate in PEM form.');
  }
}

/** Reads the key and the certificate, and finds now what would otherwise fail at each handshake. */
export function loadCertificate(settings: ServerSettings, logger: Logger): { key: string; cert: string } {
  const { sslKeyFile: keyFile, sslCertFile: certFile } = settings;
  if (keyFile === undefined || certFile === undefined) {
    throw new ServerError('HTTPS needs a key and a certificate.', 'Give both --ssl-key-file and --ssl-cert-file.');
  }
  const pair = { key: readPem('key', keyFile), cert: readPem('certificate', certFile) };
  const certificate = parseCertificate(certFile, pair.cert);
  if (!certificate.checkPrivateKey(parseKey(keyFile, pair.key))) {
    const remedy = "Use the key that it was issued for, and put the server's own certificate first in the file.";
    throw new ServerError(`The key "${keyFile}" does not belong to the certificate "${certFile}".`, remedy);
  }
  const tls: typeof import('node:tls') = require('node:tls');
  try {
    tls.createSecureContext(pair);
  } catch (error) {
    throw new ServerError(
      `The certificate "${certFile}" can't be used (${errorCode(error)}).`,
      'Have a new one issued.',
    );
  }
  if (Date.parse(certificate.validTo) < Date.now()) {
    logger.warn(`warning: The certificate "${certFile}" expired on ${certificate.validTo}. Renew it.`);
  }
  return pair;
}

/** Changes with a file's content, and with where its link leads. A pipe can be read only once, and has none. */
function stampOf(file = ''): string {
  const fs: typeof import('node:fs') = require('node:fs');
  try {
    const stats = fs.statSync(file);
    return stats.isFile() ? `${stats.ino}:${stats.size}:${stats.ctimeMs}` : '';
  } catch {
    return '';
  }
}

/** Gives new connections the new certificate once its files have changed, and stood still for one poll. */
export function followRenewals(server: Server, options: ListenOptions): void {
  const { sslKeyFile, sslCertFile, logger = console } = options;
  const stamps = (): string[] => [stampOf(sslKeyFile), stampOf(sslCertFile)];
  let loaded = String(stamps());
  let seen = loaded;
  const poll = (): void => {
    const [before, now] = [seen, stamps()];
    seen = String(now);
    if (seen !== before || seen === loaded || now.includes('')) return;
    loaded = seen;
    try {
      server.setSecureContext(loadCertificate(options, logger));
      logNotice(options, `Loaded the new certificate "${sslCertFile}".`);
    } catch (error) {
      logger.warn(`warning: The old certificate stays in use. ${(error as Error).message}`);
    }
  };
  const timer = setInterval(poll, RENEWAL_POLL_MS).unref();
  server.once('close', () => clearInterval(timer));
}
