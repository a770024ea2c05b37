import { BuildError } from '../errors';

const OFFICIAL_MIRROR = 'https://nodejs.org/dist';

export interface Address {
  readonly url: URL;
  /** Without a password or a query, for messages and records. */
  readonly shown: string;
}

/** The address of a file in the layout of nodejs.org/dist. */
export function mirrorUrl(file: string): Address {
  const mirror = process.env.NODEJS_ORG_MIRROR?.trim() || OFFICIAL_MIRROR;
  if (!/^https?:\/\//i.test(mirror) || !URL.canParse(mirror)) {
    throw new BuildError(
      'NODEJS_ORG_MIRROR is not an http or https address.',
      `Set it to the address of a copy of ${OFFICIAL_MIRROR}, or unset it.`,
    );
  }
  const url = new URL(mirror);
  url.pathname = `${url.pathname.replace(/\/+$/, '')}/${file}`;
  return { url, shown: url.origin + url.pathname };
}
