import type { Preloads } from '../modules/context';

/** What a process or a worker thread is to run. */
export interface Task extends Preloads {
  /** A path, or a data: URL. */
  readonly file?: string;
  /** As given to `node -e`, or to a Worker with `eval`. */
  readonly code?: string;
  readonly print?: boolean;
  readonly inputType?: string;
  /** One of the jobs of `node` besides running code. */
  readonly tool?: 'check' | 'help' | 'interactive' | 'test' | 'v8-options';
  /** True on the thread that Node runs module hooks on. */
  readonly isForHooks?: boolean;
  /** In a worker thread: the path that the executable had at the start. */
  readonly execPath?: string;
  /** And the folder that was the working directory when the process started. */
  readonly startFolder?: string;
  /** And the baked folder that is the working directory now, if one is. */
  readonly workingFolder?: string;
}

/** How the process was started, from before the loader changed any of it. */
export interface Invocation {
  readonly args: string[];
  readonly env: Record<string, string | undefined>;
}

/**
 * Set for every child, since any may pass the executable's path on as that of `node`. Its value is that path, so
 * that no other baked executable takes it for its own.
 */
export const AS_NODE = 'BAKED_PACK_AS_NODE';

/** Set where options were handed on in NODE_OPTIONS. It holds that variable's earlier value. */
export const EARLIER_NODE_OPTIONS = 'BAKED_PACK_EARLIER_NODE_OPTIONS';

/** Set for such a child whose working directory is a baked folder. */
export const WORKING_FOLDER = 'BAKED_PACK_CWD';

/** Set for a process that was started again, with variables that Node reads only as it starts. */
export const RESTARTED = 'BAKED_PACK_RESTARTED';

/** Set for a child that was started after the executable had lost its name. It holds that name. */
export const FORMER_PATH = 'BAKED_PACK_FORMER_PATH';
