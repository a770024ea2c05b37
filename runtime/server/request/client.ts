import type { IncomingMessage } from 'node:http';
import type { Server, Socket } from 'node:net';

/** Says whether the peer at this address is a proxy of ours. Hop 0 is the peer of the connection. */
export type Trust = (address: string, hop: number) => boolean;

const MAPPED_IPV4 = /^::ffff:(?=\d+\.)/i;
const PORT = /^(\d+(?:\.\d+){3}):\d+$|^\[(.+)\](?::\d+)?$/;

/** Tests addresses against IPs, CIDR ranges and the names "loopback", "linklocal" and "uniquelocal". */
export function addressMatcher(option: string, ranges: readonly string[]): (address: string) => boolean {
  const { compile }: typeof import('proxy-addr') = require('proxy-addr');
  try {
    const matches = compile([ranges].flat());
    return (address) => matches(address, 0);
  } catch (cause) {
    throw new TypeError(
      `"${option}" has an ${(cause as Error).message}. List addresses or ranges such as "10.0.0.0/8".`,
    );
  }
}

export function compileTrust(proxies: number | readonly string[] | undefined): Trust {
  if (!proxies) return () => false;
  if (typeof proxies === 'number') return (_address, hop) => hop < proxies;
  if (typeof proxies === 'boolean') {
    throw new TypeError(
      '"trustProxy: true" would let any client choose its address. Give the number of proxies, or their addresses.',
    );
  }
  return addressMatcher('trustProxy', proxies);
}

/** Only a program on this machine can reach a Unix socket, and the connection has no address that could serve instead. */
function comesFromProxy({ socket }: IncomingMessage, trust: Trust): boolean {
  const address = socket.remoteAddress;
  if (address !== undefined) return trust(address, 0);
  return typeof (socket as Socket & { server?: Server }).server?.address() === 'string';
}

const listed = (header: string | string[] | undefined): string[] =>
  String(header ?? '')
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);

/** The nearest address in X-Forwarded-For that is no trusted proxy. What stands before it may be forged. */
export function clientAddress(req: IncomingMessage, trust: Trust): string {
  let address = req.socket.remoteAddress ?? '';
  if (comesFromProxy(req, trust)) {
    for (const [index, entry] of listed(req.headers['x-forwarded-for']).reverse().entries()) {
      address = entry.replace(PORT, '$1$2');
      if (!trust(address, index + 1)) break;
    }
  }
  return address.replace(MAPPED_IPV4, '');
}

/** The first value of an X-Forwarded- header, if a trusted proxy sent it. */
export function forwarded(
  req: IncomingMessage,
  trust: Trust,
  header: string | string[] | undefined,
): string | undefined {
  return header !== undefined && comesFromProxy(req, trust) ? listed(header)[0] : undefined;
}
