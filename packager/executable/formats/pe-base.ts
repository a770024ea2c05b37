// postject moves a PE file's resources, with the blob as one more, into a section that it adds at the end.
// The base has the blob last in that section. A resource's entry starts with its address and its size.
import type { SeaBlob } from './blob';
import { alignUp } from './bytes';
import { findPeHeader, PE_HEADER, PE_SECTION, readPeSections } from './pe';
import type { Injected } from './postject';
import { assume, type Base, field32 } from './slot-layout';

const ENTRY = { size: 4, length: 8 } as const;

function resourceEntry(address: number, size: number): Buffer {
  const entry = Buffer.alloc(ENTRY.length);
  entry.writeUInt32LE(address);
  entry.writeUInt32LE(size, ENTRY.size);
  return entry;
}

export function makePeBase({ image, blobOffset, blobSize }: Injected, blob: SeaBlob): Base {
  const header = findPeHeader(image);
  const read = (field: number): number => image.readUInt32LE(header + field);
  const sections = readPeSections(image);
  const resources = sections.pop();
  assume(resources?.address === read(PE_HEADER.resourceAddress), 'the resources are the last section');
  const isLast = sections.every(({ offset, address }) => offset < resources.offset && address < resources.address);
  assume(isLast && blobOffset > resources.offset, 'the resources come last, in the file and in memory');
  const oldEntry = resourceEntry(resources.address + blobOffset - resources.offset, blobSize);
  const entry = image.indexOf(oldEntry, resources.offset);
  assume(entry >= 0 && entry < blobOffset, 'the blob is a resource');

  const alignment = read(PE_HEADER.sectionAlignment);
  const room = alignUp(blob.head.length + blob.tail.length, read(PE_HEADER.fileAlignment));
  const sectionSize = resources.fileSize + room;
  const sizeFields = [
    resources.header + PE_SECTION.memorySize,
    resources.header + PE_SECTION.fileSize,
    header + PE_HEADER.resourceSize,
  ];
  for (const position of sizeFields) image.writeUInt32LE(sectionSize, position);
  image.writeUInt32LE(alignUp(resources.address + sectionSize, alignment), header + PE_HEADER.imageSize);
  resourceEntry(resources.address + resources.fileSize, room).copy(image, entry);
  // Windows checks the sum of drivers only, and zero means "none". Signing tools fill it in.
  image.writeUInt32LE(0, header + PE_HEADER.checksum);

  const end = resources.offset + resources.fileSize;
  assume(end <= image.length, 'the last section is whole');
  return {
    parts: [image.subarray(0, end), Buffer.concat([blob.head, blob.tail], room)],
    layout: {
      offset: end + blob.head.length,
      blobTailSize: blob.tail.length,
      alignment,
      growing: [...sizeFields, header + PE_HEADER.imageSize, entry + ENTRY.size].map(field32),
    },
  };
}
