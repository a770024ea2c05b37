import type { Warning } from '../messages/reporter';

export interface PackageReport {
  readonly name: string;
  readonly version: string;
  /** "bundled": only the modules that are imported. "carried": every file. */
  readonly how: 'bundled' | 'carried';
  /** Why it is carried. */
  readonly reason?: string;
}

export interface AppReport {
  readonly folder: string;
  readonly main: string;
  /** Like a global install, like `node APP`, or like `npm start`. */
  readonly runsAs: 'command' | 'script' | 'start';
  /** An app that isn't run by its start script has this only if the script does more than run the main file. */
  readonly startScript?: string;
  readonly variables: string[];
  readonly nodeOptions: string[];
  readonly args: string[];
  /** The steps of the start script that the executable doesn't run. */
  readonly skippedSteps: string[];
  /** False for a script with no package.json, of whose folder only what it names is baked. */
  readonly isWhole: boolean;
  /** The private files of its folder that are baked, less packages. */
  readonly fileCount: number;
  readonly size: number;
  readonly leftOut: { readonly path: string; readonly reason: string }[];
  /** Its name beside the executable. A command has none. */
  readonly dataFolder?: string;
}

export interface BuiltExecutable {
  readonly file: string;
  readonly target: string;
  readonly nodeVersion: string;
  /** In bytes. Code is all that isn't Node or an asset: modules, packages, private files and the loader. */
  readonly size: { readonly total: number; readonly node: number; readonly code: number; readonly assets: number };
  readonly assetCount: number;
  /** Absent if the executable only serves assets. */
  readonly app?: AppReport;
  readonly packages: PackageReport[];
  /** The packages and files that are written to the user's cache when they are used. */
  readonly unpacked: { readonly name: string; readonly reason: string }[];
  /** The private files and folders that the app's code names. With `isOnlyByName`, nothing else would bake them. */
  readonly found: {
    readonly path: string;
    readonly file: string;
    readonly line: number;
    readonly isOnlyByName: boolean;
  }[];
}

export interface BuildResult {
  /** One for each target. */
  readonly executables: BuiltExecutable[];
  /** The checksums, SBOMs, notices and archives in `outDir`. */
  readonly releaseFiles: string[];
  readonly warnings: Warning[];
  readonly milliseconds: number;
}
