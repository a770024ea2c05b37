/** Runs a Node without the user's settings for it, and prints nothing. A failure's message is its last words. */
export function runNode(program: string, args: string[], cwd: string): Promise<void> {
  const { execFile }: typeof import('node:child_process') = require('node:child_process');
  const env = { ...process.env, NODE_OPTIONS: undefined, NODE_V8_COVERAGE: '', NODE_COMPILE_CACHE: undefined };
  return new Promise((resolve, reject) => {
    execFile(program, args, { cwd, env, windowsHide: true, maxBuffer: 2 ** 28 }, (error, _stdout, stderr) => {
      const lastLine = stderr.trim().split('\n').at(-1)?.slice(0, 300);
      if (error) reject(new Error(lastLine || `it ended with ${error.signal ?? error.code}`, { cause: error }));
      else resolve();
    });
  });
}
