import type { Terminal } from '../messages/reporter';

export interface Flag {
  /** Without dashes: "out-dir". */
  readonly name: string;
  readonly short?: string;
  /** What the help calls its value, such as "DIR". A flag without one is a switch, and has a --no- form too. */
  readonly value?: string;
  readonly repeats?: boolean;
  /** True for a flag with a value that has a --no- form too. */
  readonly canBeOff?: boolean;
  readonly help: string;
}

export interface Arguments {
  readonly positionals: string[];
  /** What follows "--". */
  readonly rest: string[];
  text(name: string): string | undefined;
  list(name: string): string[] | undefined;
  /** Undefined if neither the switch nor its --no- form was given. */
  isOn(name: string): boolean | undefined;
}

/** The command line parses the flags, answers --help, and prints a BuildError that `run` throws. */
export interface Command {
  /** What follows "baked-pack", such as "inspect FILE". */
  readonly usage: string;
  readonly flags: readonly Flag[];
  readonly maxPositionals: number;
  /** Resolves to the exit code. */
  run(args: Arguments, terminal: Terminal): Promise<number>;
}
