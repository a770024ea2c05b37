// Turns a module's text into a function, by the quickest way that there is for it.
import { Script } from 'node:vm';
import type { Manifest } from '../archive/manifest';
import { type ModuleFunction, toScript, type Wrapper } from '../archive/wrappers';
import type { WarmCode } from '../disk/warm-code';
import type { LoadSystem } from './parts';

/** Until a command has compiled this much from source, looking for its code on the disk would cost more. */
const WORTH_LOOKING = 96 * 1024;
/** Where V8's code cache has the hash of the flags that it was made under. */
const FLAGS_HASH = { start: 12, end: 16 };

export interface Compilation {
  readonly source: string;
  readonly wrapper: Wrapper;
  readonly cachedData: Buffer | undefined;
  /** Differs whenever the source does. */
  digest(): string;
}

export class ModuleCompiler {
  #warm: WarmCode | undefined;
  #compiledSize = 0;

  constructor(
    private readonly manifest: Manifest,
    private readonly system: LoadSystem,
  ) {
    // V8 would drop the bytecode of a function that has not run lately, to compile it again from the source.
    if (manifest.hidesSource)
      (require('node:v8') as typeof import('node:v8')).setFlagsFromString('--no-flush-bytecode');
  }

  /** Bytecode doesn't depend on flags such as the heap's size, but V8 refuses a cache if any of them differs. */
  #underTheseFlags(cachedData: Buffer): Buffer {
    const copy = Buffer.from(cachedData);
    new Script('').createCachedData().copy(copy, FLAGS_HASH.start, FLAGS_HASH.start, FLAGS_HASH.end);
    return copy;
  }

  /** For a module whose source is blank. */
  fromBytecode({ source, wrapper, cachedData }: Compilation): ModuleFunction {
    const script = toScript(source, wrapper, this.#underTheseFlags(cachedData as Buffer));
    if (!script.cachedDataRejected) return script.runInThisContext();
    process.stderr.write(
      `error: V8 refuses the bytecode of "${wrapper.filename}", and its source is hidden. Build it again for this machine.\n`,
    );
    return process.exit(1);
  }

  compile({ source, wrapper, cachedData, digest }: Compilation): ModuleFunction {
    const { manifest } = this;
    if (cachedData)
      return toScript(
        source,
        wrapper,
        manifest.hidesSource ? this.#underTheseFlags(cachedData) : cachedData,
      ).runInThisContext();
    this.#compiledSize += source.length;
    if (manifest.codeKey === undefined || this.#compiledSize < WORTH_LOOKING)
      return toScript(source, wrapper).runInThisContext();

    const flags = process.execArgv.filter((option) => /^--[\w-]+(=\d+)?$/.test(option));
    this.#warm ??= new (this.system('warm-code.js').WarmCode)(
      [manifest.codeKey, process.version, process.arch, flags].join(),
    );
    const key = `${digest()} ${wrapper.filename}`;
    const kept = this.#warm.get(key);
    const script = toScript(source, wrapper, kept);
    if (!kept) this.#warm.add(key, script, source.length);
    return script.runInThisContext();
  }
}
