// Tells addons, shared libraries and programs from other files, and which system each is for.
import path from 'node:path';
import type { BuildCache } from '../cache/build-cache';
import { type DiskFile, readPart } from '../files/disk-file';
import { ELF_HEADER, ELF_MAGIC } from '../inject/elf';
import { MACH_HEADER, MACH_O_MAGIC } from '../inject/mach-o';
import { DOS_MAGIC, findPeHeader, PE_HEADER } from '../inject/pe';
import type { NodeBinary } from '../node/node-binary';

export interface Binary {
  readonly platform: string;
  readonly archs: string[];
  /** True if it is linked to musl's C library. One that isn't may be static, and run anywhere. */
  readonly needsMusl?: boolean;
}

const HEAD_SIZE = 4096;
/** Linkers put the names of the needed libraries near the start. */
const LIBRARY_NAMES_WITHIN = 2 ** 20;
const ELF_TYPE_OFFSET = 16;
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
  if (head.readUInt32LE() === ELF_MAGIC && head.readUInt16LE(ELF_TYPE_OFFSET) !== ELF_RELOCATABLE) {
    // Android's binaries are marked as Linux's are, so only their names tell.
    const isAndroid = /android-(arm|x64|ia32)/.test(file.split(path.sep).slice(-3).join('/'));
    const platform = ELF_SYSTEMS[head[ELF_HEADER.system] ?? 0] ?? (isAndroid ? 'android' : 'linux');
    const needsMusl = isAddon(file) && readPart(file, 0, LIBRARY_NAMES_WITHIN).includes('libc.musl-');
    return { platform, archs: [ELF_MACHINES[head.readUInt16LE(ELF_HEADER.machine)] ?? 'other'], needsMusl };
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

export function binaryIn(source: DiskFile, cache: BuildCache): Binary | undefined {
  const { file, executable } = source;
  if (!executable && !BINARY_NAME.test(file) && /\.[a-z]{1,10}$/i.test(file)) return undefined;
  return cache.aboutFile('binary', source, () => {
    try {
      return readBinary(readPart(file, 0, HEAD_SIZE), file);
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      throw error;
    }
  });
}

/** Windows also runs 32-bit programs, though it loads no such addon. */
export function runsOn(
  { platform, archs, needsMusl }: Binary,
  file: string,
  { target, libc }: Pick<NodeBinary, 'target' | 'libc'>,
): boolean {
  if (platform !== target.platform || (needsMusl && libc === 'glibc')) return false;
  return archs.includes(target.arch) || (platform === 'win32' && !isAddon(file) && archs.includes('ia32'));
}
