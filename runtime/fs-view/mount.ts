/** Shows a folder of the archive at a path of the real file system. */
export interface Mount {
  /** Absolute and normalised. */
  readonly realPath: string;
  /** Such as "files" or "files/app/public". */
  readonly archivePath: string;
  /**
   * root:    everything below it is baked and read-only.
   * mirror:  the same, except that files with `needsDisk` really exist there.
   * overlay: a baked entry appears only where the disk has none, and writes go to the disk.
   */
  readonly kind: 'root' | 'mirror' | 'overlay';
}
