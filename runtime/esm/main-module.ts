const UNSETTLED_TOP_LEVEL_AWAIT = 13;

/** Ends the process as Node does when its main ES module throws, or waits for something that never comes. */
export function awaitMain(evaluation: Promise<unknown>): void {
  const markUnsettled = (): void => {
    process.exitCode ??= UNSETTLED_TOP_LEVEL_AWAIT;
  };
  // Unlike the event loop running dry, process.exit() sends no 'beforeExit'.
  const expectExit = (): void => {
    process.once('exit', markUnsettled);
  };
  process.once('beforeExit', expectExit);
  evaluation
    .finally(() => process.off('beforeExit', expectExit).off('exit', markUnsettled))
    .catch((error: unknown) => {
      // As a rejection, the error is shown with the line that threw it. But no handler of rejections may swallow it.
      if (process.listenerCount('unhandledRejection') === 0) throw error;
      process.nextTick(() => {
        throw error;
      });
    });
}
