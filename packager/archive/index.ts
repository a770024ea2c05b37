// The steps that turn what an app needs into an archive, in their order.
import { allowInterrupt } from '../disk/on-interrupt';
import type { Reporter } from '../messages/reporter';

export { gatherContents } from './contents';
export { describeExecutable, includedPackages } from './contents/report';
export { planArchive } from './plan';
export { storeContents } from './store';
export { writeArchive } from './write-archive';

/** Returns a function that is told of each run of bytes. */
export function progressOf(
  task: string,
  total: number,
  reporter: Reporter,
): (bytes: number) => ReturnType<typeof allowInterrupt> {
  let done = 0;
  return (bytes) => {
    done += bytes;
    reporter.progress({ task, done, total });
    return allowInterrupt();
  };
}
