// Loopback stand-ins for the DNS providers' APIs, with the zone example.com. Each returns { records, writes, env }.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import { text } from 'node:stream/consumers';

/** `answer` returns [status, json]. */
async function serve(t, answer) {
  const writes = [];
  const server = http.createServer(async (req, res) => {
    const body = await text(req);
    const url = new URL(req.url, `http://${req.headers.host}`);
    const isMistyped = body && req.headers['content-type'] !== 'application/json';
    const [status, json] = isMistyped ? [415, { message: 'Not JSON' }] : answer(req, url, body);
    if (req.method !== 'GET' && status < 300) writes.push(`${req.method} ${url.pathname}`);
    res.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(json));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  return { origin: `http://127.0.0.1:${server.address().port}`, writes };
}

export async function startGandi(t, records = []) {
  const { origin, writes } = await serve(t, ({ method, headers }, { pathname }, body) => {
    if (headers.authorization !== 'Bearer gandi-token') {
      return [403, { code: 403, object: 'HTTPForbidden', message: `Access was denied to ${headers.authorization}` }];
    }
    const [, name, type] = /^\/v5\/livedns\/domains\/example\.com\/records\/([^/]+)(?:\/(\w+))?$/.exec(pathname) ?? [];
    const named = records.filter((record) => record.name === name);
    if (named.length > 0 && !type && method === 'GET') {
      return [200, named.map((each) => ({ rrset_name: name, rrset_type: each.type, rrset_values: [each.target] }))];
    }
    if (!type || method !== 'PUT') return [404, { code: 404, message: 'The resource could not be found.' }];
    const { rrset_values, rrset_ttl } = JSON.parse(body);
    const record = named.find((each) => each.type === type) ?? records[records.push({ name, type }) - 1];
    Object.assign(record, { target: rrset_values[0], ttl: rrset_ttl });
    return [201, { message: 'DNS Record Created' }];
  });
  return { records, writes, env: { GANDI_ENDPOINT: `${origin}/v5`, GANDI_TOKEN: 'gandi-token' } };
}

const OVH_CLOCK_AHEAD = 5000;
const OVH_CLOCK_TOLERANCE = 600;

function isSigned({ method, headers }, url, body, now) {
  const { 'x-ovh-timestamp': time, 'x-ovh-consumer': consumer } = headers;
  const digest = createHash('sha1').update(`ovh-secret+ovh-consumer+${method}+${url}+${body}+${time}`).digest('hex');
  const hasKeys = headers['x-ovh-application'] === 'ovh-application' && consumer === 'ovh-consumer';
  return hasKeys && headers['x-ovh-signature'] === `$1$${digest}` && Math.abs(now - time) < OVH_CLOCK_TOLERANCE;
}

/** `records` holds the published zone: a change shows there only after a refresh. */
export async function startOvh(t, records = []) {
  const draft = structuredClone(records);
  const { origin, writes } = await serve(t, (req, url, body) => {
    const now = Math.floor(Date.now() / 1000) + OVH_CLOCK_AHEAD;
    if (url.pathname === '/1.0/auth/time') return [200, now];
    if (!isSigned(req, url, body, now)) return [400, { errorCode: 'INVALID_SIGNATURE', message: 'Invalid signature' }];
    const id = Number(/\/(\d+)$/.exec(url.pathname)?.[1]);
    const record = draft[id - 1];
    const { fieldType, subDomain, target, ttl } = JSON.parse(body || '{}');
    switch (`${req.method} ${url.pathname.replace('/1.0/domain/zone/example.com', '').replace(/\d+$/, 'ID')}`) {
      case 'GET /record':
        return [200, draft.flatMap(({ name }, index) => (name === url.searchParams.get('subDomain') ? index + 1 : []))];
      case 'GET /record/ID':
        return [
          200,
          { id, zone: 'example.com', fieldType: record.type, subDomain: record.name, target: record.target },
        ];
      case 'POST /record':
        return [200, { id: draft.push({ name: subDomain, type: fieldType, target, ttl }) }];
      case 'PUT /record/ID':
        Object.assign(record, { name: subDomain, target, ttl });
        return [200, null];
      case 'POST /refresh':
        records.splice(0, records.length, ...structuredClone(draft));
        return [200, null];
      default:
        return [404, { message: 'This service does not exist' }];
    }
  });
  const keys = { OVH_APPLICATION_KEY: 'ovh-application', OVH_CONSUMER_KEY: 'ovh-consumer' };
  return { records, writes, env: { OVH_ENDPOINT: `${origin}/1.0`, OVH_APPLICATION_SECRET: 'ovh-secret', ...keys } };
}

export const envFile = (env) =>
  Object.entries(env)
    .map(([name, value]) => `${name}=${value}\n`)
    .join('');
