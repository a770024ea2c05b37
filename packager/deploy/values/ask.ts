import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { BuildError } from '../../messages/errors';

/** Asks for each value on the terminal, without showing what is typed. */
export async function askFor(names: readonly string[]): Promise<Map<string, string>> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: process.stdin, output: nowhere, terminal: true, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const answers = new Map<string, string>();
  try {
    for (const name of names) {
      while (!answers.get(name)) {
        process.stderr.write(`${name} (not shown): `);
        const { done, value } = await lines.next();
        process.stderr.write('\n');
        if (done) throw new BuildError(`No value was given for ${name}.`, 'Nothing was changed on the server.');
        answers.set(name, value);
      }
    }
  } finally {
    reader.close();
  }
  return answers;
}
