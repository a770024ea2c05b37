import path from 'node:path';
import type { Eta } from 'eta';
import { appSettings } from '../../app-settings';
import { fileSystem } from '../core/file-system';
import { markedCharset } from '../request/parse-body';

export type Render = (view: string, data: object) => string;

interface RenderState {
  blocks?: object;
  /** The blocks that inner views have filled. */
  filled?: object;
}

function readView(file: string): string {
  try {
    // The decoder drops a byte order mark, which would put a page in quirks mode.
    const bytes = fileSystem().readFileSync(file);
    return new TextDecoder(markedCharset(bytes) ?? 'utf-8', { fatal: true }).decode(bytes);
  } catch (cause) {
    if (cause instanceof TypeError) throw new Error(`The view "${file}" is not valid UTF-8. Save it in that encoding.`);
    if ((cause as NodeJS.ErrnoException).code !== 'ENOENT') throw cause;
    const remedy = appSettings().packed ? 'Bake its folder with --include.' : 'Check its name and the "views" option.';
    throw new Error(`There is no view "${file}". ${remedy}`);
  }
}

function createEngine(folder: string, development: boolean): Eta {
  const library: typeof import('eta') = require('eta');
  const engine = new library.Eta({
    views: path.resolve(appSettings().appFolder, folder),
    cache: !development,
    debug: development,
  });
  const { escapeFunction } = engine.config;
  engine.configure({ escapeFunction: (value) => escapeFunction(value ?? '') });
  engine.readFile = readView;
  // Eta hands a view's blocks only to its own layout. This passes them on to that layout's layout.
  const render = engine.render as (view: unknown, data: unknown, state?: RenderState) => string;
  engine.render = (view, data, state) => {
    const { blocks, filled } = (state ?? {}) as RenderState;
    const all = { ...blocks, ...filled };
    return render.call(engine, view, data, { ...state, blocks: all, filled: all });
  };
  return engine;
}

export function viewRenderer(folder: string, development: boolean): Render {
  let engine: Eta | undefined;
  return (view, data) => {
    engine ??= createEngine(folder, development);
    return engine.render(view, data);
  };
}
