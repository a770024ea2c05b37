import type { BlobRequest } from './blob';

/** What Explorer and the Task Manager show. */
export interface WindowsDetails {
  /** The path of an .ico file. */
  readonly icon?: string;
  readonly productName?: string;
  readonly description?: string;
  readonly company?: string;
  readonly copyright?: string;
  readonly version?: string;
  /** Windows opens a console for a program unless it is marked as one with windows of its own. */
  readonly hideConsole?: boolean;
}

export interface ExecutableRequest extends BlobRequest {
  /** A temporary path beside the output. Other temporary files there start with this name and a dot. */
  readonly file: string;
  readonly keepSymbols: boolean;
  /** Empty for all. */
  readonly locales: readonly string[];
  readonly windows: WindowsDetails;
}

/** An executable that waits for its archive. */
export interface Slot {
  /** Write the archive here, from `offset` on, with positioned writes. */
  readonly fd: number;
  readonly offset: number;
  /** Leaves a complete, closed executable at the request's `file`. */
  finish(archiveSize: number): Promise<void>;
  /** Closes and deletes the file. It may be called at any time, and again. */
  abort(): void;
}
