import type { StartUp } from './start-up';

export const MANIFEST_PATH = 'manifest.json';

/** An entry that is read only when it is needed: a JSON list of `LeftOut`. It is absent if nothing was left out. */
export const LEFT_OUT_PATH = 'left-out.json';

/** A file or a whole folder of the project that was not baked. */
export interface LeftOut {
  /** The path in the archive that it would have had. */
  readonly path: string;
  /** Its path from the app's folder. */
  readonly name: string;
  /** Completes "It is ...", as "ignored by .gitignore" does. */
  readonly reason: string;
  /** What would bake it, such as "--include ./data/seed.json". */
  readonly flag: string;
}

/** Like a global install, like `node APP`, or like `npm start`. */
export type WayToRun = 'command' | 'script' | 'start';

/** What a build decided. Paths are paths in the archive. */
export interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly packerVersion: string;
  readonly nodeVersion: string;
  readonly target: string;
  /** The main module. Without one, the executable serves its assets. */
  readonly entry?: string;
  readonly appFolder: string;
  readonly run: WayToRun;
  /** The NAME of the folder NAME-data. */
  readonly dataName: string;
  /** For a script: whether the entries of the app's folder can be opened by name from the working directory. */
  readonly showsAtCwd: boolean;
  /** True if the app has an addon or a program of its own, uses node:sqlite, or was built with --unpack ./PATH. */
  readonly needsRealPaths: boolean;
  /** The folders that hold build output or packages, each with a digest of all that is baked in it. */
  readonly buildOutput?: Record<string, string>;
  /** Absent if there is nothing to do before the main module runs. */
  readonly startUp?: StartUp;
  /** For a package with several commands: the main module of each. */
  readonly bins?: Record<string, string>;
  /** True if the app's package.json has a "pkg" key. */
  readonly pkg?: boolean;
  /** True if the app's own modules are bytecode alone. */
  readonly hidesSource?: boolean;
  /** For a command, or an app with addons, which keeps V8's code on the disk: the name of that code. */
  readonly codeKey?: string;
  readonly spa: boolean;
  /** Packages that are looked for on the real disk, beside the executable. */
  readonly external: string[];
  /** Baked folders that also appear in the working directory, by the relative path they have there. */
  readonly atCwd: Record<string, string>;
  /** Options that this Node can't take from its SEA blob, and that the loader has to apply. */
  readonly nodeOptions: string[];
  /** The content key of all entries that need a disk, if there are any. */
  readonly diskKey?: string;
}
