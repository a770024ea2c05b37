import type { Reporter, Warning } from '../../messages/reporter';

const given = new WeakMap<Reporter, Set<string>>();

/** What holds for a Node version holds for each target of a build, and is worth saying once. */
export function warnOnce(reporter: Reporter, warning: Warning): void {
  const messages = given.get(reporter) ?? new Set();
  if (!messages.has(warning.message)) reporter.warn(warning);
  given.set(reporter, messages.add(warning.message));
}
