import { ELF_64_BIT, ELF_HEADER, ELF_MAGIC, readElfInterpreter, readElfLibraries } from '../formats/elf';
import { MACH_HEADER, MACH_O_MAGIC, readMachLibraries } from '../formats/mach-o';
import { DOS_MAGIC, findPeHeader, PE_HEADER } from '../formats/pe';
import { type Libc, makeTarget, type Target } from './target';

export interface Header {
  readonly target: Target;
  /** On Linux. */
  readonly libc?: Libc;
  /** The shared libraries it needs that are no part of the system. */
  readonly extraLibraries: string[];
}

type Architectures = Readonly<Record<number, NodeJS.Architecture>>;

const ELF_MACHINES: Architectures = { 21: 'ppc64', 62: 'x64', 183: 'arm64', 243: 'riscv64', 258: 'loong64' };
const MACH_CPUS: Architectures = { 16777223: 'x64', 16777228: 'arm64' };
const PE_MACHINES: Architectures = { 34404: 'x64', 43620: 'arm64' };

const ELF_LITTLE_ENDIAN = 1;
const ELF_FREEBSD = 9;
const UNIVERSAL_MAGIC = 0xbebafeca;

/** The C library and the compiler's run-time libraries. */
const SYSTEM_ELF_LIBRARY = /^(ld-|ld64|lib(c|m|dl|rt|pthread|util|atomic|gcc_s|stdc\+\+)\.)/;
const SYSTEM_MACH_LIBRARY = /^\/(usr\/lib|System)\//;

const OTHER_PROCESSOR = 'it is built for a processor that baked-pack does not support';

function readElfHeader(image: Buffer): Header | string {
  const arch = ELF_MACHINES[image.readUInt16LE(ELF_HEADER.machine)];
  const isSupported = image[ELF_HEADER.class] === ELF_64_BIT && image[ELF_HEADER.byteOrder] === ELF_LITTLE_ENDIAN;
  if (!arch || !isSupported) return OTHER_PROCESSOR;
  const interpreter = readElfInterpreter(image);
  const extraLibraries = readElfLibraries(image).filter((name) => !SYSTEM_ELF_LIBRARY.test(name));
  if (image[ELF_HEADER.system] === ELF_FREEBSD || interpreter === '/libexec/ld-elf.so.1') {
    return { target: makeTarget('freebsd', arch), extraLibraries };
  }
  // Nix and Guix name a loader in their own store.
  if (interpreter && !/^(\/usr)?\/lib(64)?\//.test(interpreter)) extraLibraries.push(interpreter);
  const libc = interpreter?.includes('musl') ? 'musl' : 'glibc';
  return { target: makeTarget('linux', arch, libc), libc, extraLibraries };
}

function readMachHeader(image: Buffer): Header | string {
  const arch = MACH_CPUS[image.readUInt32LE(MACH_HEADER.cpu)];
  const extraLibraries = readMachLibraries(image).filter((name) => !SYSTEM_MACH_LIBRARY.test(name));
  return arch ? { target: makeTarget('darwin', arch), extraLibraries } : OTHER_PROCESSOR;
}

function readPeHeader(image: Buffer): Header | string {
  const arch = PE_MACHINES[image.readUInt16LE(findPeHeader(image) + PE_HEADER.machine)];
  return arch ? { target: makeTarget('win32', arch), extraLibraries: [] } : OTHER_PROCESSOR;
}

/** What a program runs on, or why it can't be a base. */
export function readHeader(image: Buffer): Header | string {
  if (image.toString('latin1', 0, 2) === '#!') return "it is a script, such as a version manager's shim";
  try {
    if (image.readUInt32LE() === ELF_MAGIC) return readElfHeader(image);
    if (image.readUInt32LE() === MACH_O_MAGIC) return readMachHeader(image);
    if (image.readUInt32LE() === UNIVERSAL_MAGIC) return 'it is a universal binary, with code for several processors';
    if (image.readUInt16LE() === DOS_MAGIC) return readPeHeader(image);
  } catch (error) {
    if (error instanceof RangeError) return 'it is cut short or damaged';
    throw error;
  }
  return 'it is not a program for Linux, macOS, Windows or FreeBSD';
}
