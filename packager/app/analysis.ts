import type { DiskFile } from '../disk/disk-file';
import type { Modules, TracedModule } from './modules/module-graph';
import type { Unpacking } from './native/unpacking';
import type { CarriedPackage, Lookup } from './packages/package-set';
import type { Project, Site } from './project/project';

/** What an app needs. All paths are those of the builder's disk. */
export interface Analysis extends Unpacking {
  readonly project: Project;

  readonly modules: Modules;
  /** The modules that nothing was seen to load, and that can't run as they are. */
  readonly untraced: readonly TracedModule[];
  /** The modules that are baked as bytecode alone. */
  readonly hidden: ReadonlySet<string>;
  /** The file of each preload that is baked. */
  readonly preloads: readonly (string | undefined)[];
  /** The parts of baked-pack that the code may import. */
  readonly ownParts: readonly string[];

  /** The roots of the packages, besides the app, of which something is baked. */
  readonly packages: readonly string[];
  readonly carried: ReadonlyMap<string, CarriedPackage>;
  readonly lookups: readonly Lookup[];

  readonly files: ReadonlyMap<string, DiskFile>;
  /** Those that are there even with no file in them. */
  readonly folders: ReadonlySet<string>;
  /** The files that are baked only because they are in the project. */
  readonly unnamed: ReadonlySet<string>;
  /** The app's files and folders that its code was seen to read, with where. */
  readonly read: ReadonlyMap<string, Site>;
  readonly leftOut: readonly [file: string, reason: string][];
  readonly buildOutput: readonly string[];
  /** The folders of build output whose writes belong to one release. */
  readonly perRelease: readonly string[];
}
