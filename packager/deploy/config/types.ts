/** deploy.yml with its defaults filled in. Local paths are absolute. */
export interface DeployConfig {
  readonly file: string;
  readonly name: string;
  /** Undefined where the executable only serves assets. */
  readonly app: string | undefined;
  /** As `--assets` takes them, relative to the file. */
  readonly assets: readonly string[];
  /** Whether the app runs as with `npm start`. Undefined leaves that to the project and the server. */
  readonly start: boolean | undefined;
  /** The port of the app's that nginx is to reach, if it has several. */
  readonly port: number | undefined;
  /** Whether two releases may run at once. Undefined leaves that to whether the app keeps files. */
  readonly overlap: boolean | undefined;
  readonly keep: number;
  readonly args: readonly string[];
  readonly health: string | undefined;
  readonly migrate: string | undefined;
  readonly crontab: string | undefined;
  readonly timeouts: Timeouts;
  readonly variables: readonly Variable[];
  readonly environments: readonly Environment[];
}

/** In seconds. */
export interface Timeouts {
  readonly migrate: number;
  readonly start: number;
  readonly drain: number;
  readonly stop: number;
}

export interface Variable {
  readonly name: string;
  /** A variable that is not generated comes from the user. */
  readonly generated: boolean;
}

export type ServiceKind = 'systemd' | 'rc.d' | 'plain';

export interface Environment {
  readonly name: string;
  /** Such as "shop-production": names the service, the nginx site and the crontab entries. */
  readonly id: string;
  readonly host: string;
  readonly user: string | undefined;
  readonly port: number | undefined;
  /** On the server: absolute, or relative to the user's home. */
  readonly folder: string;
  readonly branch: string | undefined;
  readonly url: URL | undefined;
  readonly target: string | undefined;
  readonly node: string | undefined;
  readonly service: ServiceKind | undefined;
  readonly site: Site | undefined;
  readonly database: Database | undefined;
  readonly dns: Alias | undefined;
}

export interface Site {
  readonly url: URL;
  readonly tls: { readonly certificate: string; readonly key: string } | undefined;
  readonly address: string | undefined;
  readonly maxBody: string;
  readonly errorPage: string | undefined;
  readonly sitesFolder: string | undefined;
  readonly mainConfig: string | undefined;
}

export interface Database {
  readonly kind: 'postgresql' | 'mariadb';
  readonly name: string;
  readonly user: string;
  readonly port: number;
  readonly socket: string | undefined;
}

/** A CNAME record. */
export interface Alias {
  readonly provider: 'ovh' | 'gandi';
  readonly zone: string;
  /** Within the zone: "staging". */
  readonly name: string;
  /** With its final dot. */
  readonly target: string;
  readonly ttl: number;
}
