import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { usesTls } from './certificate';
import type { ServerSettings } from './options';
import { errorCode, ServerError } from './server-error';

const EVERY_ADDRESS = ['::', '0.0.0.0'];

function explain(error: unknown, { port, bind, socket }: ServerSettings): ServerError {
  const code = errorCode(error);
  if (socket !== undefined) {
    return new ServerError(`Can't listen on the socket "${socket}" (${code}).`, 'Check that its folder is writable.');
  }
  if (code === 'EADDRINUSE') {
    return new ServerError(`Port ${port} is already in use.`, 'Stop the other server, or choose another with --port.');
  }
  if (code === 'EACCES') {
    return new ServerError(`This user may not listen on port ${port}.`, 'Choose one above 1023 with --port.');
  }
  const cause = `Can't listen on ${bind === undefined ? `port ${port}` : `the address "${bind}"`} (${code}).`;
  return new ServerError(cause, 'Give --bind an address of this machine, such as 127.0.0.1 or 0.0.0.0.');
}

/** `socketPath` is bound in place of the settings' own socket. */
export async function bindServer(
  server: Server,
  settings: ServerSettings,
  socketPath = settings.socket,
): Promise<void> {
  try {
    server.listen(socketPath === undefined ? { port: settings.port, host: settings.bind } : { path: socketPath });
    await once(server, 'listening');
  } catch (error) {
    throw explain(error, settings);
  }
}

export function portOf(server: Server): number | undefined {
  return (server.address() as AddressInfo | null)?.port;
}

export function isEveryAddress({ bind, socket }: ServerSettings): boolean {
  return socket === undefined && (bind === undefined || EVERY_ADDRESS.includes(bind));
}

/** A URL that works from this machine. */
export function urlOf(settings: ServerSettings, port: number | undefined): string {
  if (settings.socket !== undefined) return `unix:${settings.socket}`;
  const host = isEveryAddress(settings) ? 'localhost' : settings.bind;
  return `${usesTls(settings) ? 'https' : 'http'}://${host?.includes(':') ? `[${host}]` : host}:${port}`;
}
