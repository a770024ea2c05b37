// Runs probes and prints what each gave, in a form that holds nothing of where the files are.
const fs = require('node:fs');
const { createHash } = require('node:crypto');
const { promisify } = require('node:util');

const kindOf = (item) => (item.isFile() ? 'file' : item.isDirectory() ? 'folder' : item.isSymbolicLink() && 'link');

function describe(value) {
  if (value instanceof Error) {
    const { name, code, errno, syscall, path, dest, message } = value;
    // The words and classes of errors that don't come from the system change between releases of Node.
    return errno < 0
      ? { name, code, errno, syscall, path, dest, message }
      : { code, isTypeError: value instanceof TypeError };
  }
  if (ArrayBuffer.isView(value)) {
    const bytes = Buffer.from(value.buffer, value.byteOffset, value.byteLength);
    const text = bytes.length > 300 ? createHash('sha256').update(bytes).digest('hex') : bytes.toString('latin1');
    return { [value.constructor.name]: text };
  }
  if (value instanceof fs.Dirent) return [describe(value.name), kindOf(value), value.parentPath];
  if (typeof value?.isFile === 'function') {
    return {
      class: [value.constructor.name, value instanceof fs.Stats],
      kind: kindOf(value),
      size: value.isDirectory() ? null : String(value.size),
      mode: value.isSymbolicLink() ? null : String(value.mode),
      fields: Object.entries(value)
        .map(([key, field]) => `${key} ${typeof field}`)
        .join(),
      instant: globalThis.Temporal && Math.abs(value.mtimeInstant?.epochMilliseconds - value.mtime) <= 1,
      dated: Math.abs(value.mtime - Number(value.mtimeMs)) <= 1,
    };
  }
  if (Array.isArray(value)) return value.map(describe);
  if (typeof value === 'object' && value !== null) {
    return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, describe(field)]));
  }
  return typeof value === 'bigint' || value === undefined ? String(value) : value;
}

module.exports = async function record(folder, groups) {
  const scratch = fs.mkdtempSync('scratch-');
  const results = {};
  const outcome = (job) =>
    new Promise((resolve) => resolve(job())).then(describe, (error) => ({ threw: describe(error) }));
  const probe = async (title, job) => {
    results[title] = await outcome(job);
  };
  /** Tries a function in its three forms. */
  async function inAllForms(title, name, args, digest = (result) => result) {
    await probe(`${name}Sync: ${title}`, () => digest(fs[`${name}Sync`](...args)));
    await probe(`${name}: ${title}`, () => promisify(fs[name])(...args).then(digest));
    await probe(`promises.${name}: ${title}`, () => fs.promises[name](...args).then(digest));
  }
  for (const group of groups) await group({ folder, scratch, probe, inAllForms, outcome });
  fs.rmSync(scratch, { recursive: true });
  const inJson = (file) => JSON.stringify(file).slice(1, -1);
  const relative = require('node:path').relative('.', folder);
  const text = JSON.stringify(results)
    .replaceAll(inJson(relative), '<relative>')
    .replaceAll(inJson(folder), '<folder>');
  console.log(text.replaceAll(inJson(process.cwd()), '<cwd>').replaceAll(scratch, '<scratch>'));
};
