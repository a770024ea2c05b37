// Keeps each paste as ID.json, with its attachment beside it as ID.file. Nothing is written before the first paste.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

const VERSION = 1;
const TITLE_LENGTH = 80;

export class Pastes {
  #byId = new Map();
  #folder;

  open(folder) {
    this.#folder = path.resolve(folder);
    const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
    for (const name of names.filter((each) => each.endsWith('.json'))) {
      try {
        const { version, paste } = JSON.parse(fs.readFileSync(path.join(folder, name), 'utf8'));
        if (version !== VERSION) throw new Error(`its version is not ${VERSION}`);
        this.#byId.set(paste.id, paste);
      } catch (error) {
        console.warn(`warning: Skipping ${name}: ${error.message}`);
      }
    }
  }

  find(id) {
    return this.#byId.get(id);
  }

  newestFirst() {
    return [...this.#byId.values()].sort((first, second) => second.created.localeCompare(first.created));
  }

  attachmentOf({ id }) {
    return path.join(this.#folder, `${id}.file`);
  }

  async add({ title, text, author }, upload) {
    const paste = {
      id: randomBytes(6).toString('hex'),
      title: (title.trim() || upload?.name || 'Untitled').slice(0, TITLE_LENGTH),
      text: text.replaceAll('\r\n', '\n'),
      author,
      created: new Date().toISOString(),
      file: upload && { name: upload.name, size: upload.size },
    };
    await fs.promises.mkdir(this.#folder, { recursive: true });
    await upload?.saveTo(this.attachmentOf(paste));
    await fs.promises.writeFile(this.#recordOf(paste), JSON.stringify({ version: VERSION, paste }));
    this.#byId.set(paste.id, paste);
    return paste;
  }

  async remove(paste) {
    await fs.promises.rm(this.#recordOf(paste), { force: true });
    await fs.promises.rm(this.attachmentOf(paste), { force: true });
    this.#byId.delete(paste.id);
  }

  #recordOf({ id }) {
    return path.join(this.#folder, `${id}.json`);
  }
}
