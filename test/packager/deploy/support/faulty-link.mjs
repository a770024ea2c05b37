import { once } from 'node:events';
import net from 'node:net';

/** A relay to the test server's sshd that can fail as a network does. */
export async function startFaultyLink(t, sshPort) {
  const sockets = new Set();
  const link = {
    /** { bytes, action }: does that once a connection has carried so much to the server. */
    trigger: undefined,
    /** Both ends learn that the connection is gone. */
    cut() {
      for (const socket of sockets) socket.destroy();
    },
    /** Nothing more arrives, and neither end is told. */
    stall() {
      for (const socket of sockets) socket.unpipe().pause();
    },
  };
  const relay = net.createServer((client) => {
    const upstream = net.connect(sshPort, '127.0.0.1');
    for (const socket of [client, upstream]) {
      sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    }
    client.pipe(upstream).pipe(client);
    client.on('data', () => {
      const { trigger } = link;
      if (!trigger || client.bytesRead < trigger.bytes) return;
      link.trigger = undefined;
      trigger.action();
    });
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  t.after(() => {
    link.cut();
    relay.close();
  });
  link.port = relay.address().port;
  return link;
}
