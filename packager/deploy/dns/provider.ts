import { BuildError } from '../../messages/errors';
import type { Alias } from '../config/types';

export interface DnsRecord {
  readonly type: string;
  readonly target: string;
  readonly id?: number;
}

export interface Provider {
  /** Every record that has the alias's name. */
  list(alias: Alias): Promise<DnsRecord[]>;
  /** Creates the CNAME, or changes `present`. */
  save(alias: Alias, present: DnsRecord | undefined): Promise<void>;
}

export interface Keys {
  optional(name: string): string | undefined;
  required(name: string): string;
  /** The text without any key that `required` has given out. */
  hide(text: string): string;
}

export interface Call {
  readonly method: string;
  readonly url: string;
  readonly headers?: Record<string, string>;
  readonly body?: string;
  /** What a 404 stands for, if it is no failure. */
  readonly absent?: unknown;
}

const TIMEOUT_MS = 30_000;
const MAX_MESSAGE_LENGTH = 300;

/** The API's address from the variable, which holds one of the `known` names or a URL. The first name is the default. */
export function endpoint(keys: Keys, variable: string, known: Record<string, string>): string {
  const names = Object.keys(known);
  const wanted = keys.optional(variable) ?? names[0] ?? '';
  const address = known[wanted] ?? wanted;
  const isSafe = /^(https:\/\/[^@]+$|http:\/\/(127\.0\.0\.1|localhost|\[::1\])(:\d+)?(\/|$))/.test(address);
  if (URL.canParse(address) && isSafe) return new URL(address).href.replace(/\/$/, '');
  throw new BuildError(
    `${variable} is not an address that keys may be sent to.`,
    `Use ${names.join(', ')} or an https URL.`,
  );
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Returns the answer's JSON. */
export async function callApi({ method, url, headers, body, absent }: Call, keys: Keys): Promise<unknown> {
  const { host, pathname } = new URL(url);
  const allHeaders = { accept: 'application/json', ...(body && { 'content-type': 'application/json' }), ...headers };
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  // A redirect would take the keys elsewhere.
  const { response, text } = await fetch(url, { method, headers: allHeaders, body, signal, redirect: 'manual' })
    .then(async (response) => ({ response, text: await response.text() }))
    .catch((error: Error) => {
      const reason = (error.cause as NodeJS.ErrnoException | undefined)?.code ?? error.name;
      throw new BuildError(`${host} can't be reached (${reason}).`, 'Check the network, and run init again.');
    });
  const answer = parse(text);
  if (response.ok) return answer;
  if (response.status === 404 && absent !== undefined) return absent;
  const { message = response.statusText } = (answer ?? {}) as { message?: unknown };
  const shown = keys.hide(String(message)).slice(0, MAX_MESSAGE_LENGTH);
  throw new BuildError(
    `${host} answered ${method} ${pathname} with ${response.status}: ${shown}`,
    'Check the zone, and that the keys in .env may change it. Then run init again.',
  );
}

export function asList<Item>(answer: unknown): Item[] {
  if (Array.isArray(answer)) return answer;
  throw new BuildError('The DNS provider did not answer with a list of records.', 'Check its address in .env.');
}
