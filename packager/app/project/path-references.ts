// Which paths does the app's code read, and which does it write?
import type { Purpose } from '../modules/syntax/path-uses';
import type { Site } from './project';

/** A place that the app names. */
export interface Naming {
  readonly place: string;
  readonly purpose: Purpose;
  readonly site: Site;
  /** "asked": package.json lists it. "sure": its path starts at the code. "likely": it is a relative name that fits. */
  readonly certainty: 'asked' | 'sure' | 'likely';
}

export class PathReferences {
  /** The files that the code names, until it is decided which of them are baked. */
  readonly named = new Map<string, Naming>();
  /** The files and folders that it may write to. */
  readonly written = new Map<string, Site>();
  /** The paths from the code's own folder that it surely writes to. */
  readonly writesBesideCode: Pick<Naming, 'place' | 'site'>[] = [];
}
