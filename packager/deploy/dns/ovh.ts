// OVH's API, version 1.0, with an application key and a consumer key.
import { createHash } from 'node:crypto';
import { BuildError } from '../../messages/errors';
import type { Alias } from '../config/types';
import { asList, callApi, type DnsRecord, endpoint, type Keys, type Provider } from './provider';

const ENDPOINTS = {
  'ovh-eu': 'https://eu.api.ovh.com/1.0',
  'ovh-ca': 'https://ca.api.ovh.com/1.0',
  'ovh-us': 'https://api.us.ovhcloud.com/1.0',
};

interface ZoneRecord {
  readonly fieldType: string;
  readonly subDomain: string;
  readonly target: string;
}

type SignedCall = (method: string, path: string, content?: object) => Promise<unknown>;

function signedCalls(keys: Keys): SignedCall {
  const base = endpoint(keys, 'OVH_ENDPOINT', ENDPOINTS);
  const application = keys.required('OVH_APPLICATION_KEY');
  const secret = keys.required('OVH_APPLICATION_SECRET');
  const consumer = keys.required('OVH_CONSUMER_KEY');
  const seconds = (): number => Math.floor(Date.now() / 1000);
  let clockOffset: number | undefined;
  return async (method, path, content) => {
    // A signature is good only for a moment, by OVH's clock.
    clockOffset ??= Number(await callApi({ method: 'GET', url: `${base}/auth/time` }, keys)) - seconds();
    const url = base + path;
    const body = content && JSON.stringify(content);
    const timestamp = String(seconds() + clockOffset);
    const signed = [secret, consumer, method, url, body ?? '', timestamp].join('+');
    const headers = {
      'x-ovh-application': application,
      'x-ovh-consumer': consumer,
      'x-ovh-timestamp': timestamp,
      'x-ovh-signature': `$1$${createHash('sha1').update(signed).digest('hex')}`,
    };
    return callApi({ method, url, headers, body }, keys);
  };
}

export function ovh(keys: Keys): Provider {
  const call = signedCalls(keys);
  return {
    async list({ zone, name }: Alias): Promise<DnsRecord[]> {
      const records: DnsRecord[] = [];
      for (const id of asList<number>(await call('GET', `/domain/zone/${zone}/record?subDomain=${name}`))) {
        const { fieldType, subDomain, target } = (await call('GET', `/domain/zone/${zone}/record/${id}`)) as ZoneRecord;
        // The filter is a pattern, in which "_" matches any letter.
        if (subDomain.toLowerCase() === name) records.push({ id, type: fieldType, target });
      }
      return records;
    },
    async save({ zone, name, target, ttl }: Alias, present: DnsRecord | undefined): Promise<void> {
      const record = { subDomain: name, target, ttl };
      if (present) await call('PUT', `/domain/zone/${zone}/record/${present.id}`, record);
      else await call('POST', `/domain/zone/${zone}/record`, { fieldType: 'CNAME', ...record });
      await call('POST', `/domain/zone/${zone}/refresh`).catch(({ message }: Error) => {
        throw new BuildError(`The CNAME is saved, but not published: ${message}`, `Refresh the zone ${zone} at OVH.`);
      });
    },
  };
}
