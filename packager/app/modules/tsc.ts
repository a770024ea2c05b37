// Runs the project's own tsc. Decorators' metadata comes from types, which esbuild doesn't know, and from those of
// other files too, so the whole project is compiled. It is run as a program, since TypeScript 7 has no other form.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { DiskTree } from '../disk-tree';

export interface Emitted {
  readonly code: string;
  readonly map: string;
}

export interface Tsc {
  readonly program: string;
  readonly version: string;
}

export interface TscResult {
  /** Every file that it read, declarations too. */
  readonly inputs: string[];
  /** By the real path of the source. */
  readonly outputs: Map<string, Emitted>;
  /** Its first complaint, if it made any. */
  readonly complaint: string | undefined;
}

const SWITCHED_OFF =
  'noEmit noEmitOnError emitDeclarationOnly declaration declarationMap composite incremental inlineSourceMap inlineSources emitBOM pretty';

export function findTsc(config: string, tree: DiskTree): Tsc | undefined {
  const folder = tree.findPackage('typescript', path.dirname(config));
  const program = folder && path.join(folder, 'bin', 'tsc');
  if (!folder || !program || tree.kind(program) !== 'file') return undefined;
  return { program, version: tree.packageIn(folder)?.version ?? '' };
}

export function runTsc({ program, version }: Tsc, config: string): TscResult {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  const { root } = path.parse(config);
  const out = fs.mkdtempSync(path.join(os.tmpdir(), 'baked-pack-tsc-'));
  try {
    const args = [
      ...['--project', config, '--rootDir', root, '--outDir', out, '--sourceMap', '--listFiles'],
      ...SWITCHED_OFF.split(' ').flatMap((option) => [`--${option}`, 'false']),
      ...(major > 5 || (major === 5 && minor >= 6) ? ['--noCheck'] : []),
    ];
    const { stdout, stderr } = spawnSync(process.execPath, [program, ...args], {
      encoding: 'utf8',
      maxBuffer: Number.POSITIVE_INFINITY,
      windowsHide: true,
    });
    const lines = `${stdout ?? ''}\n${stderr ?? ''}`.split(/\r?\n/);
    const inputs = lines.filter((line) => path.isAbsolute(line) && fs.existsSync(line));
    const outputs = new Map<string, Emitted>();
    for (const input of inputs) {
      const made = path.join(out, path.relative(root, input)).replace(/\.([cm]?)[jt]sx?$/, '.$1js');
      if (!fs.existsSync(`${made}.map`)) continue;
      const code = fs.readFileSync(made, 'utf8').replace(/\/\/# sourceMappingURL=.*\s*$/, '');
      // The map's other fields hold the builder's paths.
      const { mappings, names } = JSON.parse(fs.readFileSync(`${made}.map`, 'utf8'));
      const map = JSON.stringify({ version: 3, sources: ['source.ts'], names, mappings });
      outputs.set(fs.realpathSync(input), { code, map });
    }
    return { inputs, outputs, complaint: lines.find((line) => /error/i.test(line) && !inputs.includes(line)) };
  } finally {
    fs.rmSync(out, { recursive: true, force: true });
  }
}
