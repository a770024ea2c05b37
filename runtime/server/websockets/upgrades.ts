import { type IncomingMessage, type Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import type { Context } from '../core/context';
import type { Dispatcher } from '../core/dispatcher';
import { canonicalPath } from '../routing/canonical-path';
import { WEBSOCKET } from '../routing/route-table';
import { runConnection } from './connection';
import { type Acceptance, acceptances, SWITCHING_PROTOCOLS } from './handshake';

const GOING_AWAY = 1001;
/** A message's fragments, and the packets of a frame, cost memory by their number too. */
const MIN_PIECES = 4096;
const BYTES_PER_PIECE = 256;
/** How long a client gets to answer the closing of its connection. */
const CLOSE_TIMEOUT_MS = 2000;

/** Other offers, such as the "h2c" that curl and Java add to plain requests, are to be ignored. */
function isHandshake({ method, headers }: IncomingMessage): boolean {
  const hasBody = headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
  return method === 'GET' && headers.upgrade?.toLowerCase() === 'websocket' && !hasBody;
}

/** Newer versions of Node ask before they let go of a connection. Older ones hand over every offer. */
export function upgradeOnlyHandshakes(server: Server): void {
  Object.assign(server, { shouldUpgradeCallback: isHandshake });
}

/** Gives the connection back to the server, with its request but without the offer. */
function serveAsPlainRequest(server: Server, req: IncomingMessage, socket: Socket, head: Buffer): void {
  const fields = req.rawHeaders.flatMap((name, index) =>
    index % 2 === 0 && !/^(?:upgrade|connection)$/i.test(name) ? `${name}: ${req.rawHeaders[index + 1]}` : [],
  );
  const lines = [`${req.method} ${req.url} HTTP/${req.httpVersion}`, ...fields, 'Connection: close', '', ''];
  socket.unshift(Buffer.concat([Buffer.from(lines.join('\r\n'), 'latin1'), head]));
  server.emit('encrypted' in socket ? 'secureConnection' : 'connection', socket);
}

/** A response for a socket that Node's server has let go of, so that middleware can refuse as it always does. */
function responseOn(req: IncomingMessage, socket: Socket): ServerResponse {
  const res = new ServerResponse(req);
  res.shouldKeepAlive = false;
  res.assignSocket(socket);
  socket.on('drain', () => res.emit('drain'));
  return res.on('finish', () => socket.destroySoon());
}

function headerLines(res: ServerResponse): string[] {
  return Object.entries(res.getHeaders()).flatMap(([name, values]) =>
    [values].flat().map((each) => `${name}: ${each}`),
  );
}

function goAway(raw: WebSocket): void {
  raw.close(GOING_AWAY);
  setTimeout(() => raw.terminate(), CLOSE_TIMEOUT_MS).unref();
}

/** The WebSockets of one server. */
export class Upgrades {
  /** Each connection, with a promise of the end of its last handler. */
  private readonly open = new Map<WebSocket, Promise<unknown>>();
  private isClosing = false;

  constructor(private readonly dispatcher: Dispatcher) {}

  handle(req: IncomingMessage, socket: Socket, head: Buffer): void {
    const { server, _httpMessage: earlierResponse } = socket as Socket & { server: Server; _httpMessage?: unknown };
    // A request that was pipelined before this one is still being answered on the socket.
    if (earlierResponse) return void socket.destroy();
    const isWebSocket = isHandshake(req);
    if (!isWebSocket || !this.dispatcher.routes.find(WEBSOCKET, canonicalPath(req.url ?? '') ?? '')) {
      // Another listener, such as that of Socket.IO, may want it.
      if (!isWebSocket || server.listenerCount('upgrade') === 1) serveAsPlainRequest(server, req, socket, head);
      return;
    }
    this.dispatcher.dispatch(req, responseOn(req, socket), (c) => {
      const acceptance = acceptances.get(c);
      if (!acceptance || c.statusCode !== SWITCHING_PROTOCOLS) return false;
      this.accept(c, acceptance, head);
      return true;
    });
  }

  /** Tells every client that the server is going away, and resolves when all are gone. */
  async closeAll(): Promise<void> {
    this.isClosing = true;
    for (const raw of this.open.keys()) goAway(raw);
    await Promise.all(this.open.values());
  }

  private accept(c: Context, { handlers, maxMessageSize }: Acceptance, head: Buffer): void {
    const { WebSocketServer }: typeof import('ws') = require('ws');
    const { incoming, outgoing } = c;
    const pieces = Math.max(MIN_PIECES, Math.ceil(maxMessageSize / BYTES_PER_PIECE));
    const limits = { maxPayload: maxMessageSize, maxFragments: pieces, maxBufferedChunks: pieces };
    const handshake = new WebSocketServer({ ...limits, noServer: true, clientTracking: false, autoPong: false });
    handshake.on('headers', (lines) => lines.push(...headerLines(outgoing)));
    outgoing.detachSocket(incoming.socket);
    handshake.handleUpgrade(incoming, incoming.socket, head, (raw) => {
      const over = new Promise<void>((done) => runConnection(raw, handlers, c, done));
      this.open.set(
        raw,
        over.then(() => this.open.delete(raw)),
      );
      if (this.isClosing) goAway(raw);
    });
  }
}
