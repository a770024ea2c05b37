import { BuildError } from '../../messages/errors';
import { libcOf, type Target } from './target';

const SITES = {
  NODEJS_ORG_MIRROR: 'https://nodejs.org/dist',
  NODEJS_UNOFFICIAL_MIRROR: 'https://unofficial-builds.nodejs.org/download/release',
};

/** A site in the layout of nodejs.org/dist, by the variable that names a mirror of it. */
export type Site = keyof typeof SITES;

export interface Address {
  readonly url: URL;
  /** Without a password or a query, for messages and records. */
  readonly shown: string;
}

const mirrorOf = (site: Site): string | undefined => process.env[site]?.trim() || undefined;

/** Most builds for musl are on the Node project's second site. Who names a mirror is never sent anywhere else. */
export function sitesFor(target: Target): Site[] {
  const mayUseSecond = mirrorOf('NODEJS_UNOFFICIAL_MIRROR') || !mirrorOf('NODEJS_ORG_MIRROR');
  return libcOf(target) === 'musl' && mayUseSecond
    ? ['NODEJS_ORG_MIRROR', 'NODEJS_UNOFFICIAL_MIRROR']
    : ['NODEJS_ORG_MIRROR'];
}

export function mirrorUrl(file: string, site: Site = 'NODEJS_ORG_MIRROR'): Address {
  const mirror = mirrorOf(site) ?? SITES[site];
  if (!/^https?:\/\//i.test(mirror) || !URL.canParse(mirror)) {
    throw new BuildError(
      `${site} is not an http or https address.`,
      `Set it to the address of a copy of ${SITES[site]}, or unset it.`,
    );
  }
  const url = new URL(mirror);
  url.pathname = `${url.pathname.replace(/\/+$/, '')}/${file}`;
  return { url, shown: url.origin + url.pathname };
}
