import net from 'node:net';
import type { Entry } from './entry';
import type { Site } from './types';
import { readLocalPath, readServerPath } from './values';

interface SiteEntries {
  readonly nginx?: Entry;
  readonly tls?: Entry;
}

export function readSite({ nginx, tls }: SiteEntries, url: URL | undefined, base: string): Site | undefined {
  if (nginx?.isText && !nginx.boolean()) {
    return tls?.fail('"tls" is for the nginx site, which is turned off.', 'Remove "tls" or "nginx: false".');
  }
  if (!url) return (nginx ?? tls)?.fail('An nginx site needs a "url".', 'Add one to this environment.');
  const keys = ['address', 'maxBody', 'errorPage', 'sites', 'config'] as const;
  const { address, maxBody, errorPage, sites, config } = nginx && !nginx.isText ? nginx.settings(keys) : {};
  if (address && (!net.isIP(address.text()) || address.text().includes('%'))) address.refuse('Give an IP address.');
  return {
    url,
    tls: tls && readTls(tls, url),
    address: address?.text(),
    maxBody: maxBody?.matching(/^\d{1,9}[kmg]?$/i, 'Give a size such as 500k, 10m or 1g.') ?? '100m',
    errorPage: readLocalPath(errorPage, base),
    sitesFolder: sites && readServerPath(sites),
    mainConfig: config && readServerPath(config),
  };
}

function readTls(entry: Entry, url: URL): Site['tls'] {
  if (url.protocol !== 'https:') entry.fail('"tls" is set, but "url" is not https.', 'Start "url" with https://.');
  const { certificate, key } = entry.settings(['certificate', 'key']);
  return {
    certificate: readServerPath(certificate ?? entry.lacks('certificate', '/etc/ssl/shop/fullchain.pem')),
    key: readServerPath(key ?? entry.lacks('key', '/etc/ssl/shop/privkey.pem')),
  };
}

/** Where nginx takes visitors in, as seen from the server itself. */
export function entranceOf({ url, tls, address = '0.0.0.0' }: Site): string {
  const host = { '0.0.0.0': '127.0.0.1', '::': '::1' }[address] ?? address;
  // With an https URL and no certificate, TLS ends at a proxy in front, which comes to port 80.
  const port = tls ? url.port || '443' : (url.protocol === 'http:' && url.port) || '80';
  return `${tls ? 'https' : 'http'}://${net.isIPv6(host) ? `[${host}]` : host}:${port}`;
}
