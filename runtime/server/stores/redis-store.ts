import { refuseUnknownOptions } from '../core/check-options';
import { SECOND, type Store } from './store';

/** The app's own connected client, from the package `ioredis` or `redis`. */
export type RedisClient =
  { call(command: string, ...parts: string[]): Promise<unknown> } | { sendCommand(parts: string[]): Promise<unknown> };

export interface RedisStoreOptions {
  /** Put before every key. Default: "baked-pack:". */
  readonly prefix?: string;
}

/** One script, so that no crash can leave a counter that never expires. */
const INCREMENT = `
local count = redis.call('INCR', KEYS[1])
if redis.call('PTTL', KEYS[1]) < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end
return {count, redis.call('PTTL', KEYS[1])}`;

const milliseconds = (seconds: number): string => String(Math.ceil(seconds * SECOND));

function senderFor(client: RedisClient): (command: string, ...parts: string[]) => Promise<unknown> {
  // ioredis has a sendCommand too, with another meaning.
  if (client instanceof Object && 'call' in client) return (...parts) => client.call(...parts);
  if (client instanceof Object && 'sendCommand' in client) return (...parts) => client.sendCommand(parts);
  throw new TypeError('redisStore() needs a client from "redis" or "ioredis". If you have a promise of one, await it.');
}

/** A store that several processes or machines share. */
export function redisStore(client: RedisClient, options: RedisStoreOptions = {}): Store {
  refuseUnknownOptions('redisStore()', options, ['prefix']);
  const { prefix = 'baked-pack:' } = options;
  const send = senderFor(client);
  return {
    get: async (key) => (await send('GET', prefix + key))?.toString(),
    set: (key, value, ttl) => send('SET', prefix + key, value, 'PX', milliseconds(ttl)),
    delete: (key) => send('DEL', prefix + key),
    async increment(key, ttl) {
      const [count, left] = (await send('EVAL', INCREMENT, '1', prefix + key, milliseconds(ttl))) as unknown[];
      return { count: Number(count), ttl: Number(left) / SECOND };
    },
  };
}
