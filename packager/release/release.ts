import type { IncludedPackage } from '../disk/included-package';
import type { NodeBinary } from '../executable/node/node-binary';

export interface ReleasedExecutable {
  readonly file: string;
  readonly node: NodeBinary;
  readonly packages: readonly IncludedPackage[];
}

export interface Release {
  readonly outDir: string;
  readonly name: string;
  readonly version?: string;
  readonly license?: string;
  readonly executables: readonly ReleasedExecutable[];
  /** Whether to pack each executable as .tar.gz, or for Windows as .zip. */
  readonly archives: boolean;
}
