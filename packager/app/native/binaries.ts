// Tells addons, shared libraries and programs from other files, and which system each is for.
import path from 'node:path';
import type { BuildCache } from '../../disk/cache/build-cache';
import { type DiskFile, readPart, readWhole } from '../../disk/disk-file';
import { ELF_64_BIT, ELF_HEADER, ELF_MAGIC, readElfLibraries } from '../../executable/formats/elf';
import { MACH_HEADER, MACH_O_MAGIC } from '../../executable/formats/mach-o';
import { DOS_MAGIC, findPeHeader, PE_HEADER } from '../../executable/formats/pe';
import { possibleAbis } from '../../executable/node/abi';
import type { NodeBinary } from '../../executable/node/node-binary';
import { type Libc, libcOf } from '../../executable/node/target';
import { BuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';

export interface Binary {
  readonly platform: string;
  readonly archs: string[];
  /** The C library that it is linked to, on Linux. A static one runs with either. */
  readonly libc?: Libc;
  /** For an addon that loads in only one version of Node. */
  readonly abis?: number[];
}

const HEAD_SIZE = 4096;
const LARGEST_READ = 2 ** 30;
const ELF_RELOCATABLE = 1;
const ELF_SYSTEMS: Record<number, string> = { 2: 'netbsd', 6: 'sunos', 9: 'freebsd', 12: 'openbsd' };
const ELF_MACHINES: Record<number, string> = {
  3: 'ia32',
  21: 'ppc64',
  40: 'arm',
  62: 'x64',
  183: 'arm64',
  243: 'riscv64',
  258: 'loong64',
};
const MACH_CPUS: Record<number, string> = { 16777223: 'x64', 16777228: 'arm64' };
const PE_MACHINES: Record<number, string> = { 332: 'ia32', 34404: 'x64', 43620: 'arm64' };
const PE_SIGNATURE = 0x4550;
const UNIVERSAL = { magic: 0xcafebabe, count: 4, firstCpu: 8, entrySize: 20, mostEntries: 8 };

const BINARY_NAME = /\.(node|dll|exe|dylib|bare|so(\.\d+)*)$/i;
export const isAddon = (file: string): boolean => file.endsWith('.node');
export const isLibrary = (file: string): boolean => /\.(dll|dylib|so(\.\d+)*)$/i.test(file);

function readBinary(head: Buffer, file: string): Binary | undefined {
  if (head.readUInt32LE() === ELF_MAGIC && head.readUInt16LE(ELF_HEADER.type) !== ELF_RELOCATABLE) {
    // Android's binaries are marked as Linux's are, so only their names tell.
    const isAndroid = /android-(arm|x64|ia32)/.test(file.split(path.sep).slice(-3).join('/'));
    const platform = ELF_SYSTEMS[head[ELF_HEADER.system] ?? 0] ?? (isAndroid ? 'android' : 'linux');
    return { platform, archs: [ELF_MACHINES[head.readUInt16LE(ELF_HEADER.machine)] ?? 'other'] };
  }
  const cpuAt = (cpu: number): string => MACH_CPUS[cpu] ?? 'other';
  if (head.readUInt32LE() === MACH_O_MAGIC)
    return { platform: 'darwin', archs: [cpuAt(head.readUInt32LE(MACH_HEADER.cpu))] };
  // A Java class has the same magic, and a far larger number where this count stands.
  const length = head.readUInt32BE(UNIVERSAL.count);
  if (head.readUInt32BE() === UNIVERSAL.magic && length <= UNIVERSAL.mostEntries) {
    return {
      platform: 'darwin',
      archs: Array.from({ length }, (_, at) => cpuAt(head.readUInt32BE(UNIVERSAL.firstCpu + at * UNIVERSAL.entrySize))),
    };
  }
  if (head.readUInt16LE() !== DOS_MAGIC || head.readUInt32LE(findPeHeader(head)) !== PE_SIGNATURE) return undefined;
  return {
    platform: 'win32',
    archs: [PE_MACHINES[head.readUInt16LE(findPeHeader(head) + PE_HEADER.machine)] ?? 'other'],
  };
}

/** Alpine calls its C library "libc.musl-CPU.so.1", and musl's own toolchains "libc.so". */
function libcNeededBy(image: Buffer): Libc | undefined {
  const libraries = readElfLibraries(image);
  if (libraries.includes('libc.so.6')) return 'glibc';
  return libraries.some((name) => /^libc\.(musl-|so$)/.test(name)) ? 'musl' : undefined;
}

function describeBinary(source: DiskFile): Binary | undefined {
  const binary = readBinary(readPart(source.file, 0, HEAD_SIZE), source.file);
  const isLinux = binary?.platform === 'linux';
  if (!binary || !(isLinux || isAddon(source.file)) || source.size > LARGEST_READ) return binary;
  const image = readWhole(source);
  return {
    ...binary,
    libc: isLinux && image[ELF_HEADER.class] === ELF_64_BIT ? libcNeededBy(image) : undefined,
    abis: isAddon(source.file) ? possibleAbis(image) : undefined,
  };
}

export function binaryIn(source: DiskFile, cache: BuildCache): Binary | undefined {
  const { file, executable } = source;
  if (!executable && !BINARY_NAME.test(file) && /\.[a-z]{1,10}$/i.test(file)) return undefined;
  return cache.aboutFile('binary', source, () => {
    try {
      return describeBinary(source);
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      throw error;
    }
  });
}

/** Windows also runs 32-bit programs, though it loads no such addon. Without `abi`, any version of Node will do. */
export function runsOn(
  { platform, archs, libc, abis }: Binary,
  file: string,
  { target, abi }: Pick<NodeBinary, 'target'> & { readonly abi?: number },
): boolean {
  if (platform !== target.platform || (libc && libc !== libcOf(target))) return false;
  if (abi && abis && !abis.includes(abi)) return false;
  return archs.includes(target.arch) || (platform === 'win32' && !isAddon(file) && archs.includes('ia32'));
}

/** Fails if a package, or the app, has addons for the target's system but none that its version of Node loads. */
export function checkAbi(binaries: readonly { file: string; binary: Binary }[], node: NodeBinary, name?: string): void {
  const addons = binaries.filter(({ file, binary }) => isAddon(file) && runsOn(binary, file, { target: node.target }));
  const [first] = addons;
  if (!first || addons.some(({ file, binary }) => runsOn(binary, file, node))) return;
  const loadsHere = addons.find(({ binary }) => binary.abis?.includes(Number(process.versions.modules)));
  const major = Number.parseInt(node.version, 10);
  const compiledFor = loadsHere ? `Node ${Number.parseInt(process.versions.node, 10)}` : 'another version of Node';
  const rebuild = `Run "${['npm rebuild', name].join(' ').trim()}" under Node ${major}, and build again.`;
  const sameNode = `Or build on the Node that it is for: --node-version ${process.versions.node}`;
  throw new BuildError(
    `The addon "${shownPath((loadsHere ?? first).file)}" is compiled for ${compiledFor}, so Node ${node.version} can't load it.`,
    [rebuild, loadsHere && sameNode, name && `If the app can do without it, add --external ${name}.`]
      .filter(Boolean)
      .join('\n  '),
  );
}
