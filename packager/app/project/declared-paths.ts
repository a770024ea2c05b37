// The paths that package.json names, or that a framework is known to load.
import path from 'node:path';
import { isObject } from '../../disk/json-file';
import { foldersBeside } from '../../options/frameworks';
import { plainText } from '../../options/shell-words';
import type { Tracing } from '../tracing';
import { namePath } from './named-paths';
import type { Naming } from './path-references';

export function nameDeclaredPaths(tracing: Tracing): void {
  const { project } = tracing;
  const { app } = project;
  const site = { file: path.join(app.folder, 'package.json'), line: 1 };
  function name(texts: readonly unknown[], certainty: Naming['certainty']): void {
    for (const text of texts)
      if (typeof text === 'string' && /^[^!-]/.test(text) && !text.includes('\0'))
        namePath(tracing, { place: path.resolve(app.folder, text), purpose: 'read', site, certainty });
  }
  const { pkg } = app.json;
  if (isObject(pkg)) name([pkg.assets, pkg.scripts].flat(), 'asked');
  name(foldersBeside(app.entry), 'asked');
  name(app.framework?.loads ?? [], 'likely');
  const words = (app.started?.args ?? []).map((word) => plainText(word)?.replace(/^--?[\w-]+=/, ''));
  name(
    words.filter((word) => word && !path.isAbsolute(word)),
    'likely',
  );
}
