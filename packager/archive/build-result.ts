import type { Warning } from '../messages/reporter';

export interface PackageReport {
  readonly name: string;
  readonly version: string;
  /** "bundled": only the modules that are imported. "carried": every file. */
  readonly how: 'bundled' | 'carried';
  /** Why it is carried. */
  readonly reason?: string;
}

export interface BuiltExecutable {
  readonly file: string;
  readonly target: string;
  readonly nodeVersion: string;
  /** In bytes. Code is all that isn't Node or an asset: modules, packages, private files and the loader. */
  readonly size: { readonly total: number; readonly node: number; readonly code: number; readonly assets: number };
  readonly assetCount: number;
  readonly packages: PackageReport[];
  /** The packages and files that are written to the user's cache when they are used. */
  readonly unpacked: { readonly name: string; readonly reason: string }[];
  /** The private files and folders that are baked because the app's code names them. */
  readonly found: { readonly path: string; readonly file: string; readonly line: number }[];
}

export interface BuildResult {
  /** One for each target. */
  readonly executables: BuiltExecutable[];
  /** The checksums, SBOMs, notices and archives in `outDir`. */
  readonly releaseFiles: string[];
  readonly warnings: Warning[];
  readonly milliseconds: number;
}
