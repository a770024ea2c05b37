import { createServer as createHttpServer, type RequestListener, type Server } from 'node:http';
import { continueWhenRead } from '../request/expect-continue';
import { withAccessLog } from './access-log';
import { bindServer, portOf, urlOf } from './address';
import { admit, BAD_HOST, hasBadHost } from './admission';
import { followRenewals, loadCertificate, usesTls } from './certificate';
import { Connections } from './connections';
import { withHealthPath } from './health';
import { type ListenOptions, LOOPBACK, type RunningServer } from './options';
import { mergeSettings } from './settings';
import { shutDown } from './shutdown';
import { claimSocketFile } from './socket-file';

/** Node's own limits leave a client that never finishes its headers 90 s, and one that never shakes hands 120 s. */
const LIMITS = { headersTimeout: 20_000, connectionsCheckingInterval: 5000, handshakeTimeout: 20_000 };

function createServer(options: ListenOptions): Server {
  if (!usesTls(options)) return createHttpServer(LIMITS);
  const https: typeof import('node:https') = require('node:https');
  const server = https.createServer({ ...LIMITS, ...loadCertificate(options, options.logger ?? console) });
  followRenewals(server, options);
  return server;
}

function withFeatures(listener: RequestListener, { accessLog, healthPath, logger }: ListenOptions): RequestListener {
  const logged = accessLog ? withAccessLog(listener, accessLog, logger ?? console) : listener;
  return healthPath === undefined ? logged : withHealthPath(logged, healthPath);
}

/**
 * Takes options that have been checked. A worker passes the socket path that its primary looks after.
 * @internal
 */
export async function startServer(
  listener: RequestListener,
  options: ListenOptions,
  sharedSocket?: string,
): Promise<RunningServer> {
  const server = createServer(options);
  const connections = new Connections();
  const handle = withFeatures(listener, options);
  const { onUpgrade } = options;
  connections.watch(server);
  continueWhenRead(server);
  server.on('request', (request, response) => {
    connections.note(request, response);
    if (admit(request, response)) handle(request, response);
  });
  if (onUpgrade) {
    server.on('upgrade', (request, socket, head) => {
      connections.note(request);
      // Node takes its own listener off, and a reset with none would end the process.
      socket.on('error', () => socket.destroy());
      if (hasBadHost(request)) socket.end(BAD_HOST, () => socket.destroy());
      else onUpgrade(request, socket, head);
    });
  }
  options.onServer?.(server);

  const socketFile = sharedSocket ? undefined : await claimSocketFile(options.socket, options.socketMode);
  await bindServer(server, options, sharedSocket ?? socketFile?.draft);
  try {
    socketFile?.publish();
  } catch (error) {
    server.close();
    throw error;
  }
  // Failing to accept one connection, as when descriptors run out, is no reason to drop the others.
  server.on('error', (error) => (options.logger ?? console).error(`error: ${error.message}`));

  const port = portOf(server);
  let closed: Promise<void> | undefined;
  const close = (): Promise<void> => {
    socketFile?.withdraw();
    closed ??= shutDown(server, connections, options);
    return closed;
  };
  return { server, port, url: urlOf(options, port), close };
}

/** Starts a server, by default on a free port of 127.0.0.1. It reads no flags or environment and handles no signals. */
export async function listen(listener: RequestListener, options: ListenOptions = {}): Promise<RunningServer> {
  const settings = mergeSettings(options);
  return startServer(listener, { ...options, ...settings, port: settings.port ?? 0, bind: settings.bind ?? LOOPBACK });
}
