export const MANIFEST_PATH = 'manifest.json';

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
