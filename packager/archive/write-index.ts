// Builds the index that runtime/archive/format.ts describes.
import { comparable, FLAG, hashPath, INDEX, KINDS, RECORD, RECORD_SIZE, SLOT_SIZE } from '../../runtime/archive/format';
import { byCodeUnit } from '../disk/paths';
import type { Item } from './item';
import type { Stored } from './store';

export interface Placed {
  readonly stored: Stored;
  readonly offset: number;
  readonly storedSize: number;
  readonly brotliOffset: number;
}

interface TreeNode {
  item: Item;
  readonly children: TreeNode[];
}

const U32 = Uint32Array.BYTES_PER_ELEMENT;

/** Adds the folders, and orders all so that each folder's children are adjacent. */
function arrange(items: readonly Item[]): TreeNode[] {
  const root: TreeNode = { item: { path: '' }, children: [] };
  const nodes = new Map([['', root]]);
  function nodeAt(path: string): TreeNode {
    let node = nodes.get(comparable(path));
    if (!node) {
      node = { item: { path }, children: [] };
      nodes.set(comparable(path), node);
      nodeAt(path.slice(0, Math.max(0, path.lastIndexOf('/')))).children.push(node);
    }
    return node;
  }
  for (const item of items) nodeAt(item.path).item = item;
  const ordered = [root];
  for (const node of ordered) {
    // A link that files were also baked through is a folder.
    if (node.children.length > 0) node.item = { path: node.item.path };
    node.children.sort((one, other) => byCodeUnit(one.item.path, other.item.path));
    for (const child of node.children) ordered.push(child);
  }
  return ordered;
}

function flagsOf(item: Item, placed: Placed | undefined): number {
  return (
    (placed?.stored.blocks ? FLAG.gzipped : 0) |
    (item.isPublic ? FLAG.isPublic : 0) |
    (item.executable ? FLAG.executable : 0) |
    (item.needsDisk ? FLAG.needsDisk : 0)
  );
}

export function writeIndex(items: readonly Item[], placeOf: (item: Item) => Placed | undefined): Buffer {
  const nodes = arrange(items);
  const slotCount = 2 ** Math.ceil(Math.log2(nodes.length * 2));
  const slots = INDEX.records + nodes.length * RECORD_SIZE;
  let heapEnd = slots + slotCount * SLOT_SIZE;
  const textOf = (item: Item): string => item.target ?? item.mimeType ?? '';
  const heapNeeded = ({ item }: TreeNode): number =>
    Buffer.byteLength(item.path + textOf(item)) + (placeOf(item)?.stored.blocks?.length ?? 0) * U32;
  const bytes = Buffer.alloc(nodes.reduce((sum, node) => sum + heapNeeded(node), heapEnd));
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  view.setUint32(INDEX.recordCount, nodes.length, true);
  view.setUint32(INDEX.slotCount, slotCount, true);

  function addText(text: string, offsetField: number, sizeField: number): void {
    const size = bytes.write(text, heapEnd);
    view.setUint32(offsetField, heapEnd, true);
    view.setUint32(sizeField, size, true);
    heapEnd += size;
  }

  function addContent(at: number, { stored, offset, storedSize, brotliOffset }: Placed): void {
    view.setFloat64(at + RECORD.offset, offset, true);
    view.setFloat64(at + RECORD.storedSize, storedSize, true);
    view.setFloat64(at + RECORD.size, stored.content.size, true);
    view.setFloat64(at + RECORD.brotliOffset, brotliOffset, true);
    view.setUint32(at + RECORD.brotliSize, stored.brotli?.[2] ?? 0, true);
    view.setUint32(at + RECORD.listStart, heapEnd, true);
    view.setUint32(at + RECORD.listLength, stored.blocks?.length ?? 0, true);
    for (const start of stored.blocks ?? []) heapEnd = bytes.writeUInt32LE(start, heapEnd);
    bytes.write(stored.digest, at + RECORD.digest, 'hex');
  }

  let nextChild = 1;
  nodes.forEach(({ item, children }, id) => {
    const at = INDEX.records + id * RECORD_SIZE;
    const placed = placeOf(item);
    addText(item.path, at + RECORD.pathOffset, at + RECORD.pathSize);
    addText(textOf(item), at + RECORD.textOffset, at + RECORD.textSize);
    view.setUint8(at + RECORD.kind, KINDS.indexOf(placed ? 'file' : item.target === undefined ? 'folder' : 'link'));
    view.setUint8(at + RECORD.flags, flagsOf(item, placed));
    view.setUint32(at + RECORD.listStart, nextChild, true);
    view.setUint32(at + RECORD.listLength, children.length, true);
    nextChild += children.length;
    if (placed) addContent(at, placed);

    let slot = hashPath(comparable(item.path)) % slotCount;
    while (view.getUint32(slots + slot * SLOT_SIZE, true) !== 0) slot = (slot + 1) % slotCount;
    view.setUint32(slots + slot * SLOT_SIZE, id, true);
  });
  return bytes;
}
