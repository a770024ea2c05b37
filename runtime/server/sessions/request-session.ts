import type { Context } from '../core/context';
import type { Pending } from '../core/pending';
import { crypto } from '../protection/secrets';
import { type CookieOptions, parseCookies } from '../request/cookies';
import { SECOND, type SessionStore } from '../stores/store';
import type { Session, SessionSlot } from './session';
import { seal, unseal } from './signed-cookie';

export interface SessionSettings {
  readonly name: string;
  readonly secrets: [current: string, ...older: string[]];
  readonly maxAge: number;
  readonly store: SessionStore | undefined;
  readonly cookie: CookieOptions;
}

const EMPTY = '{}';
const ID_BYTES = 24;
const ID = /^[\w-]{32}$/;

const storeKey = (id: string): string => `session:v1:${id}`;
const nowInSeconds = (): number => Date.now() / SECOND;

function parseSession(json: string): Session {
  try {
    const value = JSON.parse(json);
    return Array.isArray(value) || typeof value !== 'object' || value === null ? {} : value;
  } catch {
    return {};
  }
}

export class RequestSession implements SessionSlot {
  private data: Session | undefined;
  private savedJson = EMPTY;
  private id: string | undefined;
  private replaced = false;
  /** True if the cookie has an old secret's signature, or half of its life is over. */
  private dueForRenewal = false;

  constructor(
    private readonly c: Context,
    private readonly settings: SessionSettings,
  ) {}

  /** A store is asked in advance, since `c.session` can't wait. */
  async fetchFrom(store: SessionStore): Promise<void> {
    const id = this.openCookie();
    const json = id !== undefined && ID.test(id) ? await store.get(storeKey(id)) : undefined;
    if (typeof json !== 'string') return;
    this.id = id;
    this.savedJson = json;
  }

  read(): Session {
    if (this.data) return this.data;
    this.data = parseSession(this.settings.store ? this.savedJson : (this.openCookie() ?? EMPTY));
    this.savedJson = JSON.stringify(this.data);
    return this.data;
  }

  replace(session: Session): void {
    this.read();
    this.data = session ?? {};
    this.replaced = true;
  }

  save(): Pending {
    if (!this.data) return undefined;
    const json = JSON.stringify(this.data);
    const changed = json !== this.savedJson;
    if (!changed && (json === EMPTY || !(this.replaced || this.dueForRenewal))) return undefined;
    if (changed && this.c.outgoing.headersSent) {
      throw new Error('The session changed, but c.res was written to before its cookie. Return the answer instead.');
    }
    if (this.settings.store) return this.saveTo(this.settings.store, json);
    this.setCookie(json === EMPTY ? undefined : json);
    return undefined;
  }

  private async saveTo(store: SessionStore, json: string): Promise<void> {
    const ends = this.replaced || json === EMPTY;
    if (this.id !== undefined && ends) await store.delete(storeKey(this.id));
    if (json === EMPTY) return this.setCookie(undefined);
    // A request that was still running at logout must not bring the session back.
    if (this.id !== undefined && !ends && typeof (await store.get(storeKey(this.id))) !== 'string') return;
    const id = (ends ? undefined : this.id) ?? crypto().randomBytes(ID_BYTES).toString('base64url');
    await store.set(storeKey(id), json, this.settings.maxAge);
    this.setCookie(id);
  }

  private openCookie(): string | undefined {
    const { name, secrets, maxAge } = this.settings;
    const sealed = unseal(name, parseCookies(this.c.incoming.headers.cookie)[name] ?? '', secrets);
    if (!sealed || sealed.expires <= nowInSeconds()) return undefined;
    this.dueForRenewal = sealed.secret !== secrets[0] || sealed.expires - nowInSeconds() < maxAge / 2;
    return sealed.content;
  }

  private setCookie(content: string | undefined): void {
    const { name, secrets, maxAge, cookie } = this.settings;
    const expires = Math.ceil(nowInSeconds() + maxAge);
    if (content === undefined) this.c.deleteCookie(name, cookie);
    else this.c.setCookie(name, seal(name, { content, expires }, secrets[0]), { ...cookie, maxAge });
  }
}
