/** What a process or a worker thread is to run. */
export interface Task {
  /** A path, or a data: URL. */
  readonly file?: string;
  /** As given to `node -e`, or to a Worker with `eval`. */
  readonly code?: string;
  readonly print?: boolean;
  readonly inputType?: string;
  /** Modules named by --require and --import. */
  readonly required?: string[];
  readonly imported?: string[];
  /** Those named by --loader. */
  readonly loaders?: string[];
  /** In a worker thread: the folder that was the working directory when the process started. */
  readonly startFolder?: string;
  /** And the baked folder that is the working directory now, if one is. */
  readonly workingFolder?: string;
}

/**
 * Set for a child that is to act as `node`. Its value is the executable's path, so that no other baked executable
 * takes it for its own, and the child deletes it, so that it goes no further.
 */
export const AS_NODE = 'BAKED_PACK_AS_NODE';

/** Set where options were handed on in NODE_OPTIONS. It holds that variable's earlier value. */
export const EARLIER_NODE_OPTIONS = 'BAKED_PACK_EARLIER_NODE_OPTIONS';

/** Set for such a child whose working directory is a baked folder. */
export const WORKING_FOLDER = 'BAKED_PACK_CWD';
