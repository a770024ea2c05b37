import fs = require('node:fs');

import type { ArchiveEntry } from '../archive/types';
import { realFs } from './real-fs';

const DEVICE = 0xba4ed;
const BLOCK_SIZE = 4096;
const SECTOR_SIZE = 512;
const NANOSECONDS_PER_MS = 1_000_000;
const MS_PER_SECOND = 1000;
const TIMES = ['atime', 'mtime', 'ctime', 'birthtime'];
const { S_IFREG, S_IFDIR, S_IFLNK } = fs.constants;
const TYPE_BITS = { file: S_IFREG, folder: S_IFDIR, link: S_IFLNK };
/** Windows has no modes, and Node gives all that is not read-only this one. */
const WINDOWS_MODE = 0o666;

const EARLIEST_TIME = Date.UTC(2025, 0, 1);
/** Eight hex digits of milliseconds span 50 days. */
const TIME_DIGITS = 8;

/**
 * A build holds no dates, so that it is reproducible. But static servers make their ETag of size and date, and would
 * take a changed file of the same size for unchanged. So the date is a fixed one in the past, moved by the digest.
 */
function timeOf(entry: ArchiveEntry): number {
  return EARLIEST_TIME + (entry.kind === 'file' ? Number.parseInt(entry.digest.slice(0, TIME_DIGITS), 16) : 0);
}

const samples = new Map<boolean, object | undefined>();

/** Node exports neither the class of bigint stats, nor the symbols under which it keeps fractions of a second. */
function realSample(bigint: boolean): object | undefined {
  if (!samples.has(bigint)) samples.set(bigint, realFs.statSync('/', { bigint }));
  return samples.get(bigint);
}

export function statsOf(entry: ArchiveEntry, bigint = false, size = entry.size): fs.Stats | fs.BigIntStats {
  const convert = bigint ? BigInt : Number;
  const sample = realSample(bigint);
  const stats = Object.create(Object.getPrototypeOf(sample));
  stats.dev = convert(DEVICE);
  stats.mode = convert(TYPE_BITS[entry.kind] | (process.platform === 'win32' ? WINDOWS_MODE : entry.mode));
  stats.nlink = convert(1);
  stats.uid = convert(process.getuid?.() ?? 0);
  stats.gid = convert(process.getgid?.() ?? 0);
  stats.rdev = convert(0);
  stats.blksize = convert(BLOCK_SIZE);
  // Some tools take an inode number of 0 for "unknown".
  stats.ino = convert(entry.id + 1);
  stats.size = convert(entry.kind === 'folder' ? BLOCK_SIZE : size);
  stats.blocks = convert(Math.ceil(Number(stats.size) / SECTOR_SIZE));
  const time = timeOf(entry);
  for (const name of TIMES) stats[`${name}Ms`] = convert(time);
  if (bigint) for (const name of TIMES) stats[`${name}Ns`] = BigInt(time) * BigInt(NANOSECONDS_PER_MS);
  for (const key of Object.getOwnPropertySymbols(sample)) stats[key] = (time % MS_PER_SECOND) * NANOSECONDS_PER_MS;
  // Later Nodes make the dates when they are first read.
  if (!('mtime' in stats)) for (const name of TIMES) stats[name] = new Date(time);
  return stats;
}

/** Those of the system's disk, with nothing free. */
export function fileSystemStats(bigint = false): fs.StatsFs | fs.BigIntStatsFs {
  const none = bigint ? 0n : 0;
  return Object.assign(realFs.statfsSync('/', { bigint }), { bfree: none, bavail: none, ffree: none });
}
