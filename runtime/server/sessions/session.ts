/** What `c.session` holds, which must survive JSON. Add your own fields by declaration merging. */
export interface Session {
  [name: string]: unknown;
}

/** @internal One request's session, as its context sees it. */
export interface SessionSlot {
  read(): Session;
  replace(session: Session): void;
}
