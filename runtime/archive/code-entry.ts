// An entry under code/ or system/ holds a module that is ready to run:
//
//   u32 size of the description, u32 size of the source
//   the description, as JSON
//   the source, in UTF-8; empty where the file under files/ runs as it is
//   V8's code cache, to the end; may be empty

export type ModuleFormat = 'commonjs' | 'module';

export interface CodeDescription {
  readonly format: ModuleFormat;
  /** Specifiers that were resolved at build time, to paths in the archive. */
  readonly required?: Record<string, string>;
  readonly imported?: Record<string, string>;
  /** True if it was compiled from TypeScript or JSX; its source map is then at the same path under maps/. */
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
