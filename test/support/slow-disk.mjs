// Makes certain a race that a busy machine loses now and then: a file that is opened only after its source has failed.
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const DELAY_MS = 100;

/** Holds back each `fs.open` for writing. `unfinished` has the paths of those that are still held. */
export function delayCreation(t) {
  const [started, unfinished] = [[], new Set()];
  const { open } = fs;
  t.mock.method(fs, 'open', async (file, flags, ...rest) => {
    if (flags === 'w') {
      started.push(file);
      unfinished.add(file);
      await sleep(DELAY_MS);
      unfinished.delete(file);
    }
    open(file, flags, ...rest);
  });
  return { started, unfinished };
}
