import fs = require('node:fs');

import { pathText } from './arguments';
import { type CopyOptions, copyTree } from './copy-tree';
import { type SystemCode, withLine } from './errors';
import { failing, passOn, type Route, type Routes } from './route';
import { writeEntry } from './write-entry';
import { guard, pairError } from './write-routes';

const copyFile: Route = (args, locator) => {
  const refusal = pairError(args, 'copyfile');
  const source = locator.locate(args[0]);
  if (!source || source.isReal) return guard(args, 1, locator, 'replace', refusal) ?? passOn(args, 0, source);
  const { entry } = source;
  if (entry?.kind !== 'file') return failing(withLine(refusal(source.failure ?? 'EISDIR'), source.hint));
  const isExclusive = typeof args[2] === 'number' && (args[2] & fs.constants.COPYFILE_EXCL) !== 0;
  return () => {
    try {
      writeEntry(entry, args[1] as fs.PathLike, isExclusive ? 'wx' : 'w');
    } catch (error) {
      const { syscall, code } = error as NodeJS.ErrnoException;
      throw syscall && code !== 'EROFS' ? refusal(code as SystemCode) : error;
    }
  };
};

const cp: Route = (args, locator) => {
  const source = locator.locate(args[0]);
  const destination = pathText(args[1]);
  const target = locator.locate(args[1]);
  const isPartlyBaked = (source && (!source.isReal || source.entry?.kind === 'folder')) || target?.kept !== undefined;
  const from = pathText(args[0]);
  if (!isPartlyBaked || destination === undefined || from === undefined) {
    return guard(args, 1, locator, 'replace', pairError(args, 'cp')) ?? passOn(args, 0, source);
  }
  const options: CopyOptions = typeof args[2] === 'object' ? { ...args[2] } : {};
  return (form) => copyTree(from, destination, { options, locator }, form);
};

export const copyRoutes: Routes = { copyFile, cp };
