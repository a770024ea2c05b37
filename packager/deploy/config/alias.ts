import net from 'node:net';
import { domainToASCII } from 'node:url';
import type { Entry } from './entry';
import type { Alias } from './types';
import { DOMAIN } from './values';

/** In seconds. The range is Gandi's, which OVH's contains. */
const TTL = { min: 300, max: 2_592_000, usual: 3600 };

function toDomain(text: string): string | undefined {
  const domain = domainToASCII(text).replace(/\.$/, '');
  return DOMAIN.test(domain) && !net.isIP(domain) ? domain : undefined;
}

const readDomain = (entry: Entry): string => toDomain(entry.text()) ?? entry.refuse('Give a full domain name.');

export function readAlias(entry: Entry, url: URL | undefined, host: string): Alias {
  const settings = entry.settings(['provider', 'zone', 'target', 'ttl']);
  const provider = (settings.provider ?? entry.lacks('provider', 'gandi')).oneOf(['ovh', 'gandi']);
  const zone = readDomain(settings.zone ?? entry.lacks('zone', 'example.com'));
  if (!url) entry.fail('"dns" takes its name from "url".', 'Add a "url" to this environment.');
  if (url.hostname === zone) {
    entry.fail(`"${zone}" is the top of its zone, where DNS allows no CNAME.`, 'Give it an A record at your provider.');
  }
  if (!url.hostname.endsWith(`.${zone}`)) {
    entry.fail(`"${url.hostname}" is not in the zone "${zone}".`, 'Correct "url" or "zone".');
  }
  const target = settings.target ? readDomain(settings.target) : toDomain(host);
  if (!target || target === url.hostname) {
    const cause = `The CNAME "${url.hostname}" can't point at "${target ?? host}".`;
    entry.fail(cause, 'Set "target" to another domain name of the server.');
  }
  const ttl = settings.ttl?.integer(TTL.min, TTL.max) ?? TTL.usual;
  return { provider, zone, name: url.hostname.slice(0, -zone.length - 1), target: `${target}.`, ttl };
}
