import type { RequestTest } from '../routing/scope';
import type { Context } from './context';

interface Entry<Step> {
  readonly step: Step;
  readonly applies: RequestTest | undefined;
  readonly rank: number;
}

/** Middleware or filters, by rank and then in the order of their declaration. */
export class ScopedSteps<Step> {
  private readonly entries: Entry<Step>[] = [];
  /** All the steps, as long as none has a scope. */
  private unscoped: Step[] | undefined = [];

  add(entry: Entry<Step>): void {
    this.entries.push(entry);
    this.entries.sort((first, second) => first.rank - second.rank);
    this.unscoped = this.entries.some(({ applies }) => applies) ? undefined : this.entries.map(({ step }) => step);
  }

  for(c: Context): readonly Step[] {
    if (this.unscoped) return this.unscoped;
    const steps: Step[] = [];
    for (const { step, applies } of this.entries) if (!applies || applies(c)) steps.push(step);
    return steps;
  }
}
