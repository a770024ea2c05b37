import { appSettings } from '../../app-settings';

/** An executable is in production and `node app.js` in development, unless NODE_ENV says one or the other. */
export function isDevelopment(): boolean {
  const mode = process.env.NODE_ENV;
  return mode === 'development' || (mode !== 'production' && !appSettings().packed);
}
