// Applies --exclude, and remembers which of its globs matched.
import path from 'node:path';
import { excluder, namesFrom } from '../../../runtime/files/file-filter';
import { withSlashes } from '../../disk/paths';
import type { Reporter } from '../../messages/reporter';
import type { Settings } from '../../options/resolve';

export class Exclusions {
  readonly #matched = new Set<string>();
  readonly #tests = new Map<string, (relative: string) => boolean>();

  constructor(private readonly settings: Pick<Settings, 'exclude' | 'excludeFrom'>) {}

  /** `top` is the asset folder, the included folder or the app's folder that the file was found in. */
  has(file: string, top: string): boolean {
    const { exclude, excludeFrom } = this.settings;
    if (exclude.length === 0) return false;
    if (!this.#tests.has(top))
      this.#tests.set(
        top,
        excluder(exclude, namesFrom(excludeFrom, top), (glob) => this.#matched.add(glob)),
      );
    return this.#tests.get(top)?.(withSlashes(path.relative(top, file))) ?? false;
  }

  /** True if a glob with no wildcard is for this very file. Nothing less takes out what the app imports. */
  spellsOut(file: string, top: string): boolean {
    const isForIt = (glob: string): boolean => `/${withSlashes(file)}`.endsWith(`/${glob.replace(/^\.?\//, '')}`);
    return this.has(file, top) && this.settings.exclude.some(isForIt);
  }

  warnOfUnmatched(reporter: Reporter): void {
    for (const glob of this.settings.exclude.filter((text) => !this.#matched.has(text) && !text.startsWith('!')))
      reporter.warn({
        message: `--exclude "${glob}" matches nothing that would be baked.`,
        remedy: "Write it as a name, or as a path from the working directory, the app's folder or an asset folder.",
      });
  }
}
