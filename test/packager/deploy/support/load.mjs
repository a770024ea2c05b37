import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';

const CLIENTS = 6;
const MAX_REQUESTS_EACH = 60_000;
const MAX_MS = 20 * 60_000;
const PAUSE_MS = 10;

export const textAt = async (url, options) => (await fetch(url, options)).text();

/**
 * Sends requests until `stop()`, which fails if one did, and else gives the distinct answers in order. They are POSTs,
 * which nginx never sends twice, and half of them are slow, so that some are always under way.
 */
export function startLoad(t, url) {
  const answers = [];
  const failures = [];
  const deadline = Date.now() + MAX_MS;
  let stopped = false;
  async function client(delay) {
    for (let count = 0; !stopped; count++) {
      if (count === MAX_REQUESTS_EACH || Date.now() > deadline)
        return failures.push('The load ran out before it was stopped.');
      try {
        const response = await fetch(url, { method: 'POST', body: 'order', headers: { 'x-delay': delay } });
        const text = await response.text();
        if (response.ok) answers.push(text);
        else failures.push(response.status);
      } catch (error) {
        failures.push(String(error.cause ?? error));
      }
      await sleep(PAUSE_MS);
    }
  }
  const clients = Array.from({ length: CLIENTS }, (_, index) => client(index % 2 ? 300 : 0));
  t.after(() => (stopped = true));
  return {
    answered: () => answers.length,
    async stop() {
      stopped = true;
      await Promise.all(clients);
      t.diagnostic(`${answers.length} requests answered, ${failures.length} failed`);
      assert.deepEqual([...new Set(failures)], []);
      return [...new Set(answers)];
    },
  };
}
