// The one table of frameworks: where each puts what it builds, and what it loads without a word from the app's code.
import path from 'node:path';
import { isObject, type JsonObject } from '../disk/json-file';
import { statOf, withSlashes } from '../disk/paths';

export interface Framework {
  readonly name: string;
  /** The package that shows that a project uses it. */
  readonly package: string;
  /** A command that serves the project only on a developer's machine. What was built runs in its place. */
  readonly devServer?: RegExp;
  /** The built server's main file, or a command for it. */
  readonly servers?: readonly string[];
  readonly command?: string;
  /** The built site, for a project that has no server. A "*" is any one folder. */
  readonly sites?: readonly string[];
  readonly isSpa?: boolean;
  /** The files and folders that it loads. A "*" is any ending. */
  readonly loads?: readonly string[];
  /** True if its built server holds what it needs of the framework's own package. */
  readonly isBuildTool?: boolean;
}

const NITRO = { servers: ['.output/server/index.mjs'], sites: ['.output/public'], isBuildTool: true };

/** The first that fits counts, so those that build on Vite come before it. */
const FRAMEWORKS: readonly Framework[] = [
  {
    name: 'Next.js',
    package: 'next',
    devServer: /^next( dev\b| -|$)/,
    servers: ['.next/BUILD_ID'],
    command: 'next start',
    sites: ['out'],
    loads: ['next.config.*', 'public'],
  },
  { name: 'Nuxt', package: 'nuxt', devServer: /^nux[ti]\b/, ...NITRO },
  { name: 'Nitro', package: 'nitropack', devServer: /^nitro(pack)?\b/, ...NITRO },
  { name: 'Nitro', package: 'nitro', devServer: /^nitro\b/, ...NITRO },
  {
    name: 'SvelteKit',
    package: '@sveltejs/kit',
    devServer: /^(vite|svelte-kit)( |$)/,
    servers: ['build/index.js'],
    sites: ['build'],
    isBuildTool: true,
  },
  {
    name: 'Astro',
    package: 'astro',
    devServer: /^astro\b/,
    servers: ['dist/server/entry.mjs'],
    sites: ['dist'],
    isBuildTool: true,
  },
  { name: 'Nest', package: '@nestjs/core', devServer: /^nest start\b/, servers: ['dist/main.js', 'dist/src/main.js'] },
  { name: 'Sails', package: 'sails', loads: ['api', 'config', 'views', 'assets', 'tasks', 'Gruntfile.js'] },
  { name: 'Angular', package: '@angular/core', devServer: /^ng s/, sites: ['dist/*/browser', 'dist/*'], isSpa: true },
  { name: 'React', package: 'react-scripts', devServer: /^react-scripts start/, sites: ['build'], isSpa: true },
  { name: 'Vite', package: 'vite', devServer: /^vite( |$)/, sites: ['dist'], isSpa: true },
];

export function declaredPackages(json: JsonObject): string[] {
  const tables = [json.dependencies, json.optionalDependencies, json.devDependencies];
  return tables.flatMap((table) => (isObject(table) ? Object.keys(table) : []));
}

export function frameworkOf(json: JsonObject): Framework | undefined {
  const declared = declaredPackages(json);
  return FRAMEWORKS.find((framework) => declared.includes(framework.package));
}

/** Nitro's server has a package.json of its own, and serves the folder beside it. */
export function foldersBeside(entry: string): string[] {
  const site = path.join(entry, '../../public');
  return withSlashes(entry).endsWith(`/${NITRO.servers[0]}`) && statOf(site) ? [site] : [];
}
