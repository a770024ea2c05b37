/** A package of which at least one file is in an executable. */
export interface IncludedPackage {
  readonly name: string;
  readonly version: string;
  /** The "license" of its package.json. */
  readonly license?: string;
  /** Where it is installed. The libraries inside baked-pack's server have `licenseText` instead. */
  readonly folder?: string;
  readonly licenseText?: string;
}
