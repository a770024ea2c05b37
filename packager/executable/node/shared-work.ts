const running = new Map<string, Promise<unknown>>();

/** Callers that ask for the same thing at the same time, as the targets of one build do, share one run of `work`. */
export function shareWork<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
  const result = running.get(key) ?? work().finally(() => running.delete(key));
  running.set(key, result);
  return result as Promise<Result>;
}
