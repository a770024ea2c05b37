import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { createCsrfToken } from '../protection/csrf-token';
import { clientAddress, forwarded } from '../request/client';
import { parseCookies } from '../request/cookies';
import { type Fields, parseQuery } from '../request/fields';
import { bodyLimits } from '../request/limits';
import { RequestBody } from '../request/request-body';
import type { UploadedFile } from '../request/uploads';
import type { Session, SessionSlot } from '../sessions/session';
import type { Settings } from './settings';

/** What `c.state` holds. Add your own fields by declaration merging. */
export interface State {
  /** Set by `basicAuth()`. */
  basicAuthUser?: string;
  [name: string]: unknown;
}

const NO_PARAMS: Readonly<Record<string, string>> = Object.freeze({});

/** The half of a context that tells of the request. Nothing is parsed before it is asked for. */
export class RequestContext {
  /** Node's own request. */
  req: IncomingMessage;
  /** After any `_method` override. */
  method: string;
  /** Without the query, and decoded except for % / ? and #. */
  readonly path: string;
  params: Readonly<Record<string, string>> = NO_PARAMS;
  /** In bytes. Middleware may change it before the body is read. */
  bodyLimit: number;

  /** @internal Unlike `req`, the response cache never watches this one. */
  readonly incoming: IncomingMessage;
  /** @internal */
  readonly settings: Settings;
  /** @internal True once anything has looked at who is asking. */
  personal = false;
  /** @internal */
  stateUses = 0;
  /** @internal */
  sessionSlot: SessionSlot | undefined;

  #body: RequestBody | undefined;
  #query: Fields | undefined;
  #cookies: Record<string, string | undefined> | undefined;
  #state: State | undefined;

  /** @internal */
  constructor(req: IncomingMessage, path: string, settings: Settings) {
    this.req = req;
    this.incoming = req;
    this.method = req.method ?? 'GET';
    this.path = path;
    this.settings = settings;
    this.bodyLimit = settings.bodyLimit;
  }

  /** By names in lower case. */
  get headers(): IncomingHttpHeaders {
    return this.req.headers;
  }

  get query(): Fields {
    this.#query ??= parseQuery(this.queryString);
    return this.#query;
  }

  get cookies(): Readonly<Record<string, string | undefined>> {
    this.personal = true;
    this.#cookies ??= parseCookies(this.incoming.headers.cookie);
    return this.#cookies;
  }

  /** The client's address, seen through the trusted proxies. */
  get ip(): string {
    return clientAddress(this.req, this.settings.trust);
  }

  /** With the port, if the client named one. */
  get host(): string {
    const { headers } = this;
    return forwarded(this.incoming, this.settings.trust, headers['x-forwarded-host']) ?? headers.host ?? '';
  }

  /** True under TLS, whether it ends here or at a trusted proxy. */
  get secure(): boolean {
    const protocol = forwarded(this.incoming, this.settings.trust, this.headers['x-forwarded-proto']);
    return protocol === undefined ? 'encrypted' in this.incoming.socket : /^(?:https|wss)$/i.test(protocol);
  }

  /** Storage for the steps of this one request. */
  get state(): State {
    this.stateUses++;
    this.#state ??= {};
    return this.#state;
  }

  /** Assigning to it starts a new session, as a login or a logout should. */
  get session(): Session {
    return this.#openSession().read();
  }

  set session(session: Session) {
    this.#openSession().replace(session);
  }

  /** A token for `csrf()`, to be sent back in the field `_csrf` or the header X-CSRF-Token. */
  csrfToken(): string {
    return createCsrfToken(this.session);
  }

  /** JSON, a form's fields, text or a Buffer, by the Content-Type. `Body` is your claim, and is not checked. */
  body<Body = unknown>(): Promise<Body> {
    return this.requestBody.value() as Promise<Body>;
  }

  rawBody(): Promise<Buffer> {
    return this.requestBody.raw();
  }

  /** The files of a multipart form. */
  files(): Promise<UploadedFile[]> {
    return this.requestBody.files();
  }

  /** @internal */
  get queryString(): string {
    const { url = '' } = this.incoming;
    return url.includes('?') ? url.slice(url.indexOf('?') + 1) : '';
  }

  /** @internal */
  get requestBody(): RequestBody {
    const { parseLimits, uploadDir } = this.settings;
    this.#body ??= new RequestBody(this.incoming, bodyLimits(this.bodyLimit, parseLimits), uploadDir);
    return this.#body;
  }

  #openSession(): SessionSlot {
    this.personal = true;
    if (this.sessionSlot) return this.sessionSlot;
    throw new Error('There is no session here. Add app.use(sessions({ secret })) before the middleware that needs it.');
  }
}
