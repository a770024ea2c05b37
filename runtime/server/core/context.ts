import type { IncomingMessage, ServerResponse } from 'node:http';
import { FIRST_ERROR_STATUS, HALT, HttpError } from '../errors/http-error';
import { type CookieOptions, formatCookie } from '../request/cookies';
import { type Answer, answerFor, discard, HTML, jsonAnswer, TEXT, withCharset } from '../response/answer';
import { type FileToSend, fileToSend, type SendFileOptions } from '../response/file-to-send';
import { safeLocation } from '../response/header-text';
import type { Pattern } from '../routing/pattern';
import type { Next, Pending } from './pending';
import { RequestContext } from './request-context';
import type { Settings } from './settings';

const ignore = (): void => {};

/** One request and its answer. Nothing is sent until the handler, the middleware and the filters are done. */
export class Context extends RequestContext {
  /** What was thrown, once it has been turned into an answer. */
  error: Error | undefined;

  /** @internal */
  readonly outgoing: ServerResponse;
  /** @internal */
  answer: Answer | undefined;
  /** @internal */
  route: { readonly method: string; readonly pattern: Pattern } | undefined;
  /** @internal */
  poweredBy: string | false;
  /** @internal Set by the response cache, to stand in for the route's last step. */
  aroundHandler: ((runHandler: Next) => Pending) | undefined;
  /** @internal What must see the final answer, such as the saving of the session. */
  finalSteps: (() => Pending)[] | undefined;

  /** @internal */
  constructor(req: IncomingMessage, res: ServerResponse, path: string, settings: Settings) {
    super(req, path, settings);
    this.outgoing = res;
    this.poweredBy = settings.poweredBy;
  }

  /** Node's own response. A handler that returns it takes over the sending. */
  get res(): ServerResponse {
    // A write after the end is an error event, which would end the process if nothing listened.
    if (this.outgoing.listenerCount('error') === 0) this.outgoing.on('error', ignore);
    return this.outgoing;
  }

  get statusCode(): number {
    return this.outgoing.statusCode;
  }

  /** The body of the answer so far, unless that is a file or a stream. */
  get content(): string | Uint8Array | undefined {
    return this.answer?.kind === 'content' ? this.answer.content : undefined;
  }

  status(code: number): this {
    if (!Number.isInteger(code) || code < 200 || code > 599) {
      throw new RangeError(`The status ${JSON.stringify(code)} is not valid. Give a whole number from 200 to 599.`);
    }
    this.outgoing.statusCode = code;
    return this;
  }

  /** `undefined` removes the header. */
  setHeader(name: string, value: string | number | readonly string[] | undefined): this {
    if (this.outgoing.headersSent) return this;
    if (value === undefined) this.outgoing.removeHeader(name);
    else this.outgoing.setHeader(name, value);
    return this;
  }

  setCookie(name: string, value: string, options: CookieOptions = {}): this {
    const earlier = [this.outgoing.getHeader('set-cookie') ?? []].flat().map(String);
    return this.setHeader('Set-Cookie', [...earlier, formatCookie(name, value, options, this.secure)]);
  }

  /** Needs the `path` and `domain` that the cookie was set with. */
  deleteCookie(name: string, options: CookieOptions = {}): this {
    return this.setCookie(name, '', { ...options, maxAge: 0 });
  }

  text(text: string): this {
    return this.setAnswer({ kind: 'content', content: String(text), type: TEXT });
  }

  html(html: string): this {
    return this.setAnswer({ kind: 'content', content: String(html), type: HTML });
  }

  json(value: unknown): this {
    return this.setAnswer(jsonAnswer(value));
  }

  /** Answers as returning `body` would, with this MIME type if one is given. */
  send(body: unknown, mimeType?: string): this {
    this.setAnswer(answerFor(body, this));
    return mimeType === undefined ? this : this.setHeader('Content-Type', withCharset(mimeType));
  }

  /** Answers with a view, which gets `data` and this context, `c`, in its `it`. */
  render(view: string, data: object = {}): this {
    return this.html(this.settings.render(view, { c: this, ...data }));
  }

  /** Answers with a file, with ranges and validators. A file that is missing gives 404. */
  sendFile(file: FileToSend, options: SendFileOptions = {}): this {
    const { entry, disposition } = fileToSend(file, options);
    this.setAnswer({ kind: 'file', entry });
    if (options.mimeType) this.setHeader('Content-Type', withCharset(options.mimeType));
    return disposition ? this.setHeader('Content-Disposition', disposition) : this;
  }

  /** The status is 302 after GET and HEAD, and otherwise 303, which makes the next request a GET. */
  redirect(location: string, status: number = this.method === 'GET' || this.method === 'HEAD' ? 302 : 303): this {
    if (location === undefined || location === null) {
      throw new TypeError(`redirect() got ${location}. Give it a path or a URL.`);
    }
    return this.status(status).setHeader('Location', safeLocation(location)).send(undefined);
  }

  /** Leaves the handler at once, with this answer. An error status without a body goes to the error handlers. */
  halt(status?: number, body?: unknown): never {
    if (status !== undefined) this.status(status);
    if (body !== undefined && body !== this) this.send(body);
    else if (status !== undefined && status >= FIRST_ERROR_STATUS && body === undefined) throw new HttpError(status);
    throw HALT;
  }

  /** @internal */
  get answered(): boolean {
    return this.answer !== undefined || this.outgoing.headersSent;
  }

  /** @internal */
  setAnswer(answer: Answer | undefined): this {
    if (this.answer) {
      discard(this.answer, answer);
      this.setHeader('Content-Type', undefined);
    }
    this.answer = answer;
    return this;
  }

  /** @internal */
  beforeSending(step: () => Pending): void {
    this.finalSteps ??= [];
    this.finalSteps.push(step);
  }
}
