// An addon that calls V8, and not just Node-API, loads only in a Node with the same NODE_MODULE_VERSION: its ABI.

/** An addon exports this name with its number behind it, and Node holds the name that it looks for. */
const INITIALIZER = 'node_register_module_v';
const NODE_API_INITIALIZER = 'napi_register_module_v';
const REGISTER_FUNCTION = 'node_module_register';

/** The struct that older addons register: the number, empty flags and handle, four pointers, two null ones. */
const NODE_MODULE = { size: 64, alignment: 8, zeros: [4, 8, 12, 48, 52, 56, 60] } as const;
const PLAUSIBLE = { lowest: 48, highest: 400 } as const;

export function namedAbi(image: Buffer): number | undefined {
  for (let at = image.indexOf(INITIALIZER); at >= 0; at = image.indexOf(INITIALIZER, at + 1)) {
    const abi = Number.parseInt(image.toString('latin1', at + INITIALIZER.length, at + INITIALIZER.length + 4), 10);
    if (abi > 0) return abi;
  }
  return undefined;
}

/** Undefined if any Node will do. Other data can look like the struct, so its number is one of those returned. */
export function possibleAbis(addon: Buffer): number[] | undefined {
  if (addon.includes(NODE_API_INITIALIZER)) return undefined;
  const named = namedAbi(addon);
  if (named !== undefined) return [named];
  if (!addon.includes(REGISTER_FUNCTION)) return undefined;
  const found = new Set<number>();
  for (let at = 0; at + NODE_MODULE.size <= addon.length; at += NODE_MODULE.alignment) {
    const abi = addon.readUInt32LE(at);
    if (abi < PLAUSIBLE.lowest || abi > PLAUSIBLE.highest) continue;
    if (NODE_MODULE.zeros.every((field) => addon.readUInt32LE(at + field) === 0)) found.add(abi);
  }
  return found.size > 0 ? [...found] : undefined;
}
