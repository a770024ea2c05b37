import type { Reporter } from '../../messages/reporter';
import type { NodeFacts } from './examine';
import { hostTarget } from './target';

/** A Node that can be the base of an executable. */
export interface NodeBinary extends NodeFacts {
  readonly file: string;
  /** True if it is built for this machine's system and processor. */
  readonly runsHere: boolean;
  /** The text of Node's LICENSE, if it came with one. */
  readLicense(): string | undefined;
}

/** What every step that may fetch or cache something is given. */
export interface Surroundings {
  readonly cacheFolder: string;
  readonly reporter: Reporter;
}

export function toNodeBinary(file: string, facts: NodeFacts, readLicense: NodeBinary['readLicense']): NodeBinary {
  return { ...facts, file, readLicense, runsHere: facts.target.name === hostTarget().name };
}
