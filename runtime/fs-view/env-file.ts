import { entryAt, type Route, reading } from './route';

/** `process.loadEnvFile` reads from native code. It sets only the variables that are not set yet. */
export const envFileRoute: Route = (args, locator) => {
  if (args[0] === undefined && locator.locate('.env')) args[0] = '.env';
  return readEnvFile(args, locator);
};

const readEnvFile = reading((place) => {
  const util: typeof import('node:util') = require('node:util');
  const variables = util.parseEnv(entryAt(place, 'open').content().toString());
  for (const [name, value] of Object.entries(variables)) process.env[name] ??= value;
});
