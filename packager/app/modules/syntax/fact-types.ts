// All that the build needs to know of one module's text. It depends on nothing else, so it is cached by content.
import type { LoadSite } from './loads';
import type { Use } from './path-uses';
import type { RelativeName } from './relative-names';

export interface Load extends Pick<LoadSite, 'kind' | 'when' | 'isLazy'> {
  /** The specifier; a pattern if it is computed. */
  readonly pattern: string;
  readonly line: number;
}

export interface PathUse {
  readonly pattern: string;
  readonly use: Use;
  readonly line: number;
}

export interface Facts {
  readonly loads: Load[];
  /** Why its imports may not be all that it needs, and where that shows. */
  readonly opacity?: { readonly reason: string; readonly line: number };
  /** True if it may change how `require` finds modules. */
  readonly hooksResolution: boolean;
  /** True if it may teach `require` another language. */
  readonly hooksCompiling: boolean;
  /** True if it may register hooks for `import`. */
  readonly hooksImports: boolean;
  /** True if it may give options to a Node that it starts. */
  readonly setsNodeOptions: boolean;
  /** True if it may look for its own name in a stack trace, as a library does that wants to know its caller. */
  readonly findsItselfInStack: boolean;
  /** True if it may read source maps. */
  readonly readsMaps: boolean;
  /** These three are gathered only for the user's own code. */
  readonly paths: PathUse[];
  readonly relativeNames: (RelativeName & { readonly line: number })[];
  readonly names: [text: string, line: number][];
}

export const NO_FACTS: Facts = {
  loads: [],
  hooksResolution: false,
  hooksCompiling: false,
  hooksImports: false,
  setsNodeOptions: false,
  findsItselfInStack: false,
  readsMaps: false,
  paths: [],
  relativeNames: [],
  names: [],
};
