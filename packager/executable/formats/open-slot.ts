import fs from 'node:fs';
import type { ExecutableRequest, Slot } from './request';

/** Gives a slot its life cycle. `prepare` looks at the open file, and returns how to complete it. */
export function openSlot(
  { file, node }: ExecutableRequest,
  offset: number,
  prepare: (fd: number) => (archiveSize: number) => void | Promise<void>,
): Slot {
  const fd = fs.openSync(file, 'r+');
  let isOpen = true;
  const close = (): void => {
    if (isOpen) fs.closeSync(fd);
    isOpen = false;
  };
  const abort = (): void => {
    close();
    fs.rmSync(file, { force: true });
  };
  const complete = prepare(fd);
  async function finish(archiveSize: number): Promise<void> {
    try {
      await complete(archiveSize);
      if (node.target.platform === 'darwin') {
        const { signAdHoc }: typeof import('./mach-o-signature') = require('./mach-o-signature');
        await signAdHoc(fd);
      }
      fs.fchmodSync(fd, 0o755);
      close();
    } catch (error) {
      abort();
      throw error;
    }
  }
  return { fd, offset, finish, abort };
}
