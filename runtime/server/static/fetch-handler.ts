import type { Answer, Body, StaticRequest } from './answer';
import { CHUNK_BYTES } from './content';
import { openBody } from './opened-body';
import type { StaticOptions } from './options';
import { failureAnswer } from './serve-static';
import { createSite } from './site';
import { STALL_TIMEOUT } from './stalled-clients';

export interface StaticFetchHandler {
  (request: Request): Promise<Response>;
  /** `next` is called for what is no file, and its result is returned. */
  <Result>(request: Request, next: () => Result | Promise<Result>): Promise<Response | Result>;
}

async function webStreamOf(body: Body): Promise<ReadableStream<Uint8Array>> {
  const gone = new AbortController();
  const chunks = await openBody(body, gone.signal);
  let stall: NodeJS.Timeout;
  const close = (): void => {
    clearTimeout(stall);
    gone.abort();
  };
  return new ReadableStream({
    start(controller): void {
      // The socket is out of reach here, but the file can be let go of when nobody reads on.
      stall = setTimeout(() => {
        close();
        controller.error(new Error('The client stopped reading.'));
      }, 2 * STALL_TIMEOUT);
      stall.unref();
    },
    async pull(controller): Promise<void> {
      const next = await chunks.next();
      stall.refresh();
      if (!next.done) return controller.enqueue(next.value);
      clearTimeout(stall);
      controller.close();
    },
    cancel: close,
  });
}

/** Always with a copy of the body, since anyone may read a Response. */
async function toResponse({ status, headers, body }: Answer): Promise<Response> {
  const init = { status, headers: { ...headers } };
  if (body === undefined) return new Response(null, init);
  const isSmall = typeof body !== 'function' && body.length <= CHUNK_BYTES;
  return new Response(isSmall ? new Uint8Array(body) : await webStreamOf(body), init);
}

/** Serves files to Hono, or to anything else that turns a Request into a Response. */
export function staticFetchHandler(options?: StaticOptions): StaticFetchHandler {
  const site = createSite(options);
  return async <Result>(webRequest: Request, next?: () => Result | Promise<Result>) => {
    const { method, url } = webRequest;
    const request: StaticRequest = { method, url, headers: Object.fromEntries(webRequest.headers) };
    // Servers pass an object of their own as a fetch handler's second argument.
    if (typeof next === 'function') {
      const answer = site.answerBeforeNext(request);
      return answer ? toResponse(answer) : (next() as Promise<Response>);
    }
    try {
      return await toResponse(site.answer(request));
    } catch (error) {
      return toResponse(failureAnswer(request, error));
    }
  };
}
