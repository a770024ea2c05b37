// The "files" of a package.json, as `npm pack` reads them.

const ALWAYS = /^(package\.json|(readme|licen[cs]e|copying)(\.[^/]*)?)$/i;

/** Undefined without that field. For a folder, the test tells whether anything in it may be published. */
export function publishedTest(files: unknown): ((relative: string, isFolder: boolean) => boolean) | undefined {
  if (!Array.isArray(files)) return undefined;
  const picomatch: typeof import('picomatch') = require('picomatch');
  const rules = files.flatMap((text) => {
    const [, not, written] = /^(!?)(?:\.?\/)?(.*?)\/*$/s.exec(String(text)) ?? [];
    // As in .gitignore, a name that is taken out is so at any depth.
    const glob = written === '.' ? '**' : not && !written?.includes('/') ? `**/${written}` : written;
    if (!glob) return [];
    const { base } = picomatch.scan(glob);
    return { publishes: !not, base, matches: picomatch([glob, `${glob}/**`], { dot: true }) };
  });
  return (relative, isFolder) => {
    const leadsToMore = ({ publishes, base }: (typeof rules)[number]): boolean =>
      publishes && (base === '' || `${base}/`.startsWith(`${relative}/`) || relative.startsWith(`${base}/`));
    if (isFolder) return rules.some(leadsToMore);
    return ALWAYS.test(relative) || (rules.findLast(({ matches }) => matches(relative))?.publishes ?? false);
  };
}
