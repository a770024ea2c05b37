import { responseCache } from 'baked-pack/server';
import { startApp } from '../start-app.mjs';

/** An app whose handler answers with the number of its run, after `act` has had its way with the context. */
export async function startCache(t, options = {}, act = () => {}) {
  const cache = responseCache({ rules: [{ path: /^\/report/g }], ...options });
  let runs = 0;
  const handler = async (c) => {
    const run = ++runs;
    return (await act(c)) ?? `run ${run}`;
  };
  const site = await startApp(t, (app) => app.use(cache).all('/*path', handler));
  return { ...site, cache, runs: () => runs, text: async (...request) => (await site.get(...request)).text };
}
