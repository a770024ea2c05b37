// An entry under code/ or system/ holds a module that is ready to run:
//
//   u32 size of the description, u32 size of the source
//   the description, as JSON
//   the source, in UTF-8; empty where the file under files/ runs as it is
//   V8's code cache, to the end; may be empty

export type ModuleFormat = 'commonjs' | 'module';

/** A name in the module that `requests` has at this position; null stands for its namespace object. */
export type Imported = [request: number, name: string | null];

/** What linking needs to know of an ES module before it runs. */
export interface ModuleShape {
  readonly requests: string[];
  /** In the order of the module's setters. */
  readonly imports: Imported[];
  /** Each exported name, with the position of its getter or with where it comes from. */
  readonly exports: [name: string, source: number | Imported][];
  /** The requests of `export * from`. */
  readonly stars: number[];
  /** The requests with the attribute `type: 'json'`. */
  readonly json: number[];
  /** The getters of function declarations, which have their values before the module runs. */
  readonly hoisted: number[];
  /** True if it has a top-level `await`. */
  readonly awaits: boolean;
  /** True if it does what only Node's own loader does exactly. */
  readonly needsNode: boolean;
}

export interface CodeDescription {
  readonly format: ModuleFormat;
  /** For an ES module that has been compiled for the linker. */
  readonly shape?: ModuleShape;
  /** For a script that runs as it is but for `import()`: the position of each such keyword. */
  readonly importsAt?: number[];
  /** True if the source is blank, and the code cache is all there is. CommonJS then lists what it exports. */
  readonly hidden?: boolean;
  readonly exportNames?: string[];
  /** Specifiers that were resolved at build time, to paths in the archive. */
  readonly required?: Record<string, string>;
  readonly imported?: Record<string, string>;
  /**
   * True if it was compiled from TypeScript or JSX. Its source map is then at the same path under maps/, and the
   * plain JavaScript of an ES module under js/.
   */
  readonly mapped?: boolean;
}

export interface CodeEntry {
  readonly description: CodeDescription;
  readonly source: string;
  readonly cachedData: Buffer | undefined;
}

const SOURCE_SIZE_OFFSET = 4;
const PREFIX_SIZE = 8;

export function decodeCode(bytes: Buffer): CodeEntry {
  const sizes = new DataView(bytes.buffer, bytes.byteOffset, PREFIX_SIZE);
  const sourceStart = PREFIX_SIZE + sizes.getUint32(0, true);
  const cacheStart = sourceStart + sizes.getUint32(SOURCE_SIZE_OFFSET, true);
  return {
    description: JSON.parse(bytes.toString('utf8', PREFIX_SIZE, sourceStart)),
    source: bytes.toString('utf8', sourceStart, cacheStart),
    cachedData: cacheStart < bytes.length ? bytes.subarray(cacheStart) : undefined,
  };
}

export function encodeCode(description: CodeDescription, source?: Buffer, cachedData?: Buffer): Buffer {
  const json = Buffer.from(JSON.stringify(description));
  const sizes = Buffer.alloc(PREFIX_SIZE);
  sizes.writeUInt32LE(json.length, 0);
  sizes.writeUInt32LE(source?.length ?? 0, SOURCE_SIZE_OFFSET);
  return Buffer.concat([sizes, json, source, cachedData].filter((part) => part !== undefined));
}
