import http from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkServerIdentity } from 'node:tls';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { BuildError, isBuildError } from '../../messages/errors';
import type { Address } from './mirror-url';

const RETRY_DELAYS_MS = [250, 1000, 3000];
const SILENCE_LIMIT_MS = 30_000;
const OPTIONAL_SILENCE_LIMIT_MS = 5000;
const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
const DISK_ERRORS = ['ENOSPC', 'EDQUOT'];

const NETWORK_REMEDY =
  'Check the network and HTTPS_PROXY, set NODEJS_ORG_MIRROR to a mirror, or name a Node with --node FILE.';

export interface FetchOptions {
  /** There is something to fall back on, so don't keep the user waiting. */
  readonly isOptional?: boolean;
  /** Thrown for a 404. */
  readonly ifMissing?: BuildError;
}

/** A failure that another try would only repeat. */
class Refusal extends Error {}

/** proxy-from-env reads npm's other settings, but not this one, in which a name stands for its subdomains too. */
function isInNpmNoProxy({ hostname, host }: URL): boolean {
  const listed = process.env.npm_config_noproxy ?? process.env.NPM_CONFIG_NOPROXY ?? '';
  return (listed.toLowerCase().match(/[^\s,]+/g) ?? []).some((entry) => {
    const domain = entry.replace(/^\*?\./, '');
    return entry === '*' || [hostname, host].some((name) => `.${name}`.endsWith(`.${domain}`));
  });
}

function agentFor(url: URL, signal: AbortSignal): http.Agent | false {
  const proxy = getProxyForUrl(url.href);
  if (!proxy || isInNpmNoProxy(url)) return false;
  if (!/^https?:/i.test(proxy) || !URL.canParse(proxy)) throw new Refusal('the proxy is not an http or https address');
  return url.protocol === 'https:' ? new HttpsProxyAgent(proxy, { signal }) : new HttpProxyAgent(proxy, { signal });
}

function request(url: URL, silenceLimit: number): Promise<http.IncomingMessage> {
  return new Promise((resolve, reject) => {
    const silence = new Error(`no answer for ${silenceLimit / 1000} seconds`);
    // A socket's own timeout doesn't cover the wait for a proxy's tunnel.
    const tunnel = new AbortController();
    const options: https.RequestOptions = {
      agent: agentFor(url, tunnel.signal),
      // In a tunnel, the agent would check the certificate of an IP address against "localhost".
      checkServerIdentity: (_host, certificate) => checkServerIdentity(url.hostname.replace(/[[\]]/g, ''), certificate),
    };
    const outgoing = (url.protocol === 'https:' ? https : http).get(url, options);
    const timer = setTimeout(() => {
      outgoing.destroy(silence);
      tunnel.abort();
      reject(silence);
    }, silenceLimit);
    outgoing.on('error', (error) => {
      clearTimeout(timer);
      reject(error);
    });
    outgoing.on('response', (response) => {
      clearTimeout(timer);
      outgoing.setTimeout(silenceLimit, () => response.destroy(silence));
      resolve(response);
    });
  });
}

async function open(url: URL, options: FetchOptions, redirects = 0): Promise<http.IncomingMessage> {
  const response = await request(url, options.isOptional ? OPTIONAL_SILENCE_LIMIT_MS : SILENCE_LIMIT_MS);
  const { statusCode = 0, headers } = response;
  if (statusCode === 200) return response;
  response.destroy();
  if (REDIRECTS.includes(statusCode) && headers.location) {
    const next = new URL(headers.location, url);
    if (redirects === MAX_REDIRECTS) throw new Refusal('it redirects without end');
    if (![url.protocol, 'https:'].includes(next.protocol)) throw new Refusal('it redirects to an insecure address');
    return open(next, options, redirects + 1);
  }
  if (statusCode === 404 && options.ifMissing) throw options.ifMissing;
  const answer = `the answer was HTTP ${statusCode}`;
  throw PASSING_STATUSES.includes(statusCode) ? new Error(answer) : new Refusal(answer);
}

function describeFailure({ code, message }: NodeJS.ErrnoException): string {
  return code === 'ECONNRESET' ? 'the connection was cut' : message || String(code);
}

/** Hands the response to `consume`, and starts again if the network or `consume` fails in a way that may pass. */
export async function fetchWithRetries<Result>(
  { url, shown }: Address,
  options: FetchOptions,
  consume: (response: http.IncomingMessage) => Promise<Result>,
): Promise<Result> {
  const delays = options.isOptional ? [] : [...RETRY_DELAYS_MS];
  for (;;) {
    try {
      return await consume(await open(url, options));
    } catch (caught) {
      const cause = caught as NodeJS.ErrnoException;
      if (isBuildError(cause) || DISK_ERRORS.includes(cause.code ?? '')) throw cause;
      if (cause instanceof Refusal || delays.length === 0) {
        throw new BuildError(`Could not download ${shown}: ${describeFailure(cause)}.`, NETWORK_REMEDY, { cause });
      }
      await sleep(delays.shift());
    }
  }
}

export function fetchText(address: Address, options: FetchOptions): Promise<string> {
  return fetchWithRetries(address, options, text);
}
