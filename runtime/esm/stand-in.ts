// Writes the small ES module that Node's loader gets in place of one that the baked loader runs. It passes on the
// exports of that one instance.
import { fileURLToPath } from 'node:url';
import { textOf } from '../modules/baked-code';
import type { Context } from '../modules/context';
import { resolveExport, throughStars } from './exports';
import { ForeignModule } from './foreign-module';
import type { LinkedModule } from './linked-module';
import { SourceModule } from './source-module';

/** The key of a global function, which gives a stand-in its module. */
export const BRIDGE_KEY = 'baked-pack.bridge';

export interface Bridged {
  evaluate(isAlone: boolean): Promise<void> | undefined;
  watch(name: string, setter: (value: unknown) => void): void;
}

/** The names that Node would find in CommonJS before running it. */
function commonJsNames(context: Context, first: string): string[] {
  const { parse }: typeof import('cjs-module-lexer') = require('cjs-module-lexer');
  const names: string[] = [];
  const files = new Set([first]);
  for (const file of files) {
    try {
      const entry = context.places.find(file);
      if (!entry || file.endsWith('.node')) continue;
      if (file.endsWith('.json')) names.push(...(file === first ? Object.keys(Object(JSON.parse(textOf(entry)))) : []));
      const { exports, reexports } = parse(context.code.sourceOf(entry));
      names.push(...exports, ...(context.code.descriptionOf(entry).exportNames ?? []));
      for (const request of reexports) files.add(context.code.resolve(request, file, 'require') ?? file);
    } catch {
      // It has a default export all the same.
    }
  }
  return names;
}

function foreignNames(context: Context, { url }: ForeignModule): string[] {
  if (!url.startsWith('file:')) return ['default', ...Object.keys(context.builtin(url) as object)];
  const whole = Number.parseInt(process.versions.node, 10) >= 23 ? ['module.exports'] : [];
  return ['default', ...whole, ...commonJsNames(context, fileURLToPath(url))];
}

/** With `isAlone`, it imports what the module does, so that Node decides the order and does the waiting. */
export function standInFor(context: Context, module: LinkedModule, isAlone = false): string {
  const first = isAlone ? module.dependencies.filter(({ url }) => /^file:.*(?<!\.json)$/.test(url)) : [];
  const all = [...throughStars(module)].flatMap((source) =>
    source instanceof ForeignModule ? foreignNames(context, source) : [...source.ownNames()],
  );
  const names = [...new Set(all)].filter((name) => {
    const found = resolveExport(module, name);
    return found !== 'ambiguous' && found.length > 0;
  });
  const spelled = (name: string): string => (/^[a-z_$][\w$]*$/i.test(name) ? name : JSON.stringify(name));
  return [
    ...first.map(({ url }) => `import ${JSON.stringify(url)};`),
    `const baked = globalThis[Symbol.for('${BRIDGE_KEY}')](${JSON.stringify(module.url)});`,
    `${module instanceof SourceModule && module.shape.awaits ? 'await ' : ''}baked.evaluate(${isAlone});`,
    ...names.map(
      (name, at) =>
        `let v${at}; baked.watch(${JSON.stringify(name)}, (value) => { v${at} = value; }); export { v${at} as ${spelled(name)} };`,
    ),
  ].join('\n');
}
