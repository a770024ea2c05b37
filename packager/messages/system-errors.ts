import { BuildError } from './errors';
import { shownPath } from './shown-path';

const PERMISSION = 'Check the permissions of the path and the folders above it.';
const SPACE = 'Free some space. "baked-pack cache clear" may help, and BAKED_PACK_CACHE moves the cache.';
const IN_THE_WAY = 'Move what is in the way, or choose another path.';

const EXPLANATIONS: Record<string, [cause: string, remedy: string]> = {
  EACCES: ['permission is denied', PERMISSION],
  EPERM: ['it is not permitted', PERMISSION],
  EROFS: ['the file system is read-only', 'Choose a place that can be written.'],
  ENOSPC: ['the disk is full', SPACE],
  EDQUOT: ['the disk quota is used up', SPACE],
  EFBIG: ['the file is larger than the system allows', 'Use another file system, or raise the limit.'],
  ENOENT: ['it does not exist', 'Check the path, and that nothing deletes files during the build.'],
  ENOTDIR: ['a part of the path is a file', IN_THE_WAY],
  EEXIST: ['a file of that name exists', IN_THE_WAY],
  EISDIR: ['it is a folder', IN_THE_WAY],
  EBUSY: ['another program is using it', 'Close that program and try again.'],
  ENAMETOOLONG: ['the name is too long', 'Use a shorter path.'],
  ELOOP: ['its links make a loop', 'Mend the links.'],
  EMFILE: ['too many files are open', 'Raise the limit with "ulimit -n".'],
};

/** A failure of the file system is the user's to mend, so it becomes a BuildError. Anything else is passed on. */
export function explained(error: unknown): unknown {
  const { code = '', syscall, path, dest } = (error ?? {}) as NodeJS.ErrnoException & { dest?: string };
  if (!syscall || !Object.hasOwn(EXPLANATIONS, code)) return error;
  const [cause, remedy] = EXPLANATIONS[code] as [string, string];
  const file = dest ?? path;
  return new BuildError(
    `${file ? `"${shownPath(file)}"` : 'A file'} can't be used: ${cause} (${code} in ${syscall}).`,
    remedy,
    { cause: error },
  );
}
