// A client that sends "Expect: 100-continue" waits to hear whether its body is wanted. Node says yes at once. Here it is
// said when something first reads the body, so that a request which is refused is never uploaded.
import type { IncomingMessage, Server, ServerResponse } from 'node:http';

const waiting = new WeakSet<IncomingMessage>();

export function continueWhenRead(server: Server): void {
  server.on('checkContinue', (request: IncomingMessage, response: ServerResponse) => {
    // The app has a listener of its own, which decides.
    if (server.listenerCount('checkContinue') > 1) return;
    const { _read: read } = request;
    waiting.add(request);
    request._read = (size) => {
      if (waiting.delete(request) && !response.headersSent) response.writeContinue();
      read.call(request, size);
    };
    server.emit('request', request, response);
  });
}

/** For a body that is read only to be thrown away. */
export function withholdContinue(request: IncomingMessage): void {
  waiting.delete(request);
}
