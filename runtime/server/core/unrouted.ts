import { HttpError } from '../errors/http-error';
import { ANY_METHOD, type RouteTable, WEBSOCKET } from '../routing/route-table';
import type { Answer as AssetAnswer } from '../static/answer';
import type { Site } from '../static/site';
import type { Context } from './context';

export function answerWithAsset(c: Context, asset: AssetAnswer): void {
  c.outgoing.statusCode = asset.status;
  c.setAnswer({ kind: 'asset', asset });
}

function allowedMethods(routed: string[], isFile: boolean): string {
  const methods = new Set([...(isFile ? ['GET'] : []), ...routed, 'OPTIONS']);
  if (methods.has('GET')) methods.add('HEAD');
  return [...methods].sort().join(', ');
}

/** OPTIONS gets the list of methods as its answer, and every other method an error. */
function refuse(c: Context, routes: RouteTable, site: Site | undefined): void {
  const found = c.route ? [] : routes.methodsFor(c.path);
  if (found.includes(WEBSOCKET) && c.method === 'GET') {
    c.setHeader('Upgrade', 'websocket');
    throw new HttpError(426, 'This path takes only WebSocket connections.');
  }
  // A route for every preflight request doesn't make every path exist.
  const routed = found.filter((method) => ![WEBSOCKET, ANY_METHOD, 'OPTIONS'].includes(method));
  const isFile = !c.route && site?.has(c.incoming) === true;
  if (routed.length === 0 && !isFile) throw new HttpError(404);
  c.setHeader('Allow', allowedMethods(routed, isFile));
  if (c.method !== 'OPTIONS') throw new HttpError(405);
}

/** Answers a request that has no route, or that its route passed on. */
export function answerUnrouted(c: Context, routes: RouteTable, site: Site | undefined): void {
  const asset = site?.match(c.incoming) ?? site?.spaPage(c.incoming);
  if (asset) answerWithAsset(c, asset);
  else refuse(c, routes, site);
}
