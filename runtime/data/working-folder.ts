const { chdir } = process;

/**
 * The kernel can't enter a baked folder, so being in one is emulated. `process.cwd()`, `path` and `fs` follow it,
 * and workers and children are told of it.
 */
export class WorkingFolder {
  /** Undefined while the process is in a real folder. */
  baked: string | undefined;
  #isPatched = false;

  enter(folder: string): void {
    this.baked = folder;
    if (this.#isPatched) return;
    this.#isPatched = true;
    const real = process.cwd;
    const cwd = (): string => this.baked ?? real.call(process);
    process.cwd = cwd;
  }

  /** Takes the kernel along, for the sake of addons, to the real folder that stands for the baked one. */
  follow(realFolder: string): void {
    try {
      chdir.call(process, realFolder);
    } catch {
      // It isn't there yet, or this is a worker.
    }
  }
}
