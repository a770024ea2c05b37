// The paths that package.json names, or that a framework is known to load.
import path from 'node:path';
import { isObject } from '../../disk/json-file';
import { foldersBeside } from '../../options/frameworks';
import { plainText } from '../../options/shell-words';
import type { Findings, Naming } from '../findings';
import { namePath } from './named-paths';

export function nameDeclaredPaths(findings: Findings): void {
  const { app } = findings.given;
  const site = { file: path.join(app.folder, 'package.json'), line: 1 };
  function name(texts: readonly unknown[], certainty: Naming['certainty']): void {
    for (const text of texts)
      if (typeof text === 'string' && /^[^!-]/.test(text) && !text.includes('\0'))
        namePath(findings, { place: path.resolve(app.folder, text), purpose: 'read', site, certainty });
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
