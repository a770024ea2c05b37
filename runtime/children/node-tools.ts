// What `node` does besides running code: --check, --help, --interactive and --v8-options.
import vm from 'node:vm';
import type { Context } from '../modules/context';
import { NodeModule } from '../modules/node-module';
import { refuse } from './env-files';
import type { Task } from './task';
import { runTests } from './test-runner';

const OWN_OPTIONS = [
  '-c, --check',
  '-e, --eval=...',
  '-h, --help',
  '-i, --interactive',
  '-p, --print [...]',
  '-v, --version',
  '--env-file=...',
  '--test',
  '--v8-options',
];

function check(context: Context, { file, code, inputType }: Task): void {
  const filename = file === undefined ? '[stdin]' : NodeModule._resolveFilename(file, null, true);
  const source = code ?? (context.builtin('node:fs') as typeof import('node:fs')).readFileSync(filename, 'utf8');
  const isModule = file === undefined ? inputType === 'module' : context.esm().isModuleFile(filename);
  const { compileFile, syntaxProblemOf } = context.system('compile.js');
  if (!isModule && (filename.endsWith('.cjs') || compileFile(source, undefined).format === 'commonjs')) {
    vm.compileFunction(source, ['exports', 'require', 'module', '__filename', '__dirname'], { filename });
    return;
  }
  const problem = syntaxProblemOf(source);
  if (problem) refuse(`${filename}: SyntaxError: ${problem}`);
}

export function runTool(context: Context, task: Task): void {
  if (task.tool === 'check') check(context, task);
  else if (task.tool === 'test') runTests(context);
  else if (task.tool === 'interactive')
    (context.builtin('node:repl') as typeof import('node:repl'))
      .start({ useGlobal: true })
      .on('exit', () => process.exit());
  // V8 prints its options, and ends the process.
  else if (task.tool === 'v8-options') (require('node:v8') as typeof import('node:v8')).setFlagsFromString('--help');
  else {
    const options = [...OWN_OPTIONS, ...process.allowedNodeEnvironmentFlags].map((option) => `  ${option}\n`);
    process.stdout.write(`Usage: node [options] [ script.js ] [arguments]\n\nOptions:\n${options.join('')}`);
  }
}
