/** Shows a folder of the archive at a path of the real file system. */
export interface Mount {
  /** Absolute and normalised. */
  readonly realPath: string;
  /** Such as "files" or "files/app/public". */
  readonly archivePath: string;
  /**
   * root:    everything below it is baked, with the data folder over the app's root.
   * mirror:  the same, except that files with `needsDisk` really exist there.
   * overlay: a baked entry appears only where the disk has none, and writes go to the disk.
   */
  readonly kind: 'root' | 'mirror' | 'overlay';
  /** For an overlay that nobody asked for: baked entries open by name, but stay out of the user's own folders' listings. */
  readonly isByName?: boolean;
}
