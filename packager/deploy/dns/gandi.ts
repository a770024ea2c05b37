// Gandi's LiveDNS API, version 5.
import type { Alias } from '../config/types';
import { asList, callApi, type DnsRecord, endpoint, type Keys, type Provider } from './provider';

const ENDPOINTS = { gandi: 'https://api.gandi.net/v5' };

interface RecordSet {
  readonly rrset_type: string;
  readonly rrset_values: string[];
}

export function gandi(keys: Keys): Provider {
  const base = endpoint(keys, 'GANDI_ENDPOINT', ENDPOINTS);
  const headers = { authorization: `Bearer ${keys.required('GANDI_TOKEN')}` };
  const recordsOf = ({ zone, name }: Alias): string => `${base}/livedns/domains/${zone}/records/${name}`;
  return {
    async list(alias: Alias): Promise<DnsRecord[]> {
      const sets = asList<RecordSet>(
        await callApi({ method: 'GET', url: recordsOf(alias), headers, absent: [] }, keys),
      );
      return sets.flatMap((set) => set.rrset_values.map((target) => ({ type: set.rrset_type, target })));
    },
    async save(alias: Alias): Promise<void> {
      const body = JSON.stringify({ rrset_values: [alias.target], rrset_ttl: alias.ttl });
      await callApi({ method: 'PUT', url: `${recordsOf(alias)}/CNAME`, headers, body }, keys);
    },
  };
}
