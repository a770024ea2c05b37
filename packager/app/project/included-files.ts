// A library that is given one path often opens more: the files that a template, a schema or a script includes.
import path from 'node:path';
import { type DiskFile, readWhole } from '../../disk/disk-file';
import type { Project } from './project';

const LARGEST_READ = 1024 * 1024;
const MENTION = /(["'])([^"'\n]{1,200})\1|\b(?:include|extends|import|\$ref:)[ \t]+([^\s"';#]+)/g;

/** A path below a folder that a script works out, as in "$(dirname "$0")/lib.sh", or a module that it imports. */
const IN_SCRIPT = /(?:\$\w+|[}).`])"?\/([\w./-]{1,200})|^[ \t]*(?:from|import)[ \t]+([\w.]{1,200})/gm;
const SCRIPT_ENDING = /^\.(sh|bash|zsh|py|rb|pl)$/;

/** The files beside a script that it names, of any kind. */
function filesNamedInScript(project: Project, source: DiskFile): string[] {
  const { dir, ext } = path.parse(source.file);
  const names = project.cache.aboutFile('script', source, () => {
    const text = String(readWhole(source));
    const matches = ext !== '' || text.startsWith('#!') ? [...text.matchAll(IN_SCRIPT)] : [];
    return [...new Set(matches.map(([, file, module = '']) => file ?? module.replaceAll('.', '/') + ext))];
  });
  return names.map((name) => path.join(dir, name)).filter((file) => project.tree.kind(file) === 'file');
}

/** The files of its own kind that a text file names, with or without their ending, as Sass and Pug allow. */
export function filesNamedIn(project: Project, source: DiskFile): string[] {
  const { dir, ext } = path.parse(source.file);
  if (source.size > LARGEST_READ) return [];
  if (ext === '' || SCRIPT_ENDING.test(ext)) return filesNamedInScript(project, source);
  const mentions = project.cache.aboutFile('mentions', source, () => {
    const bytes = readWhole(source);
    const names = bytes.includes(0)
      ? []
      : Array.from(String(bytes).matchAll(MENTION), (match) => match[2] ?? match[3] ?? '');
    // In data, any word may be a value, so only whole file names count.
    const isData = /^\.(json|ya?ml|toml|csv|txt)$/.test(ext);
    return [...new Set(names.map((name) => name.replace(/#.*/, '')))].filter(
      (name) => /^[\p{L}\p{N}._/ -]+$/u.test(name) && (!isData || name.endsWith(ext)),
    );
  });
  return mentions.flatMap((name) => {
    const stem = path.join(dir, name.endsWith(ext) ? name.slice(0, -ext.length) : name);
    const stems = [
      stem,
      path.join(path.dirname(stem), `_${path.basename(stem)}`),
      path.join(stem, 'index'),
      path.join(stem, '_index'),
    ];
    return stems.map((candidate) => candidate + ext).filter((file) => project.tree.kind(file) === 'file');
  });
}
