import fs from 'node:fs';
import type { NtExecutableResource } from 'resedit';
import type { WindowsDetails } from './request';
import { notAnIcon, readIcon } from './windows-icon';

type ResEdit = typeof import('resedit');
type Entries = NtExecutableResource['entries'];

const US_ENGLISH_UNICODE = { lang: 1033, codepage: 1200 };
const LARGEST_VERSION_PART = 0xffff;
const APPLICATION_FILE = 1;
const GUI_SUBSYSTEM = 2;
const WINDOWS_NT = 0x40004;
/** The whole version resource has a 16-bit length. */
const LONGEST_TEXT = 1024;

/** Windows wants four 16-bit numbers; "1.2.3-beta.4" gives 1.2.3.0, and stays whole in the text. */
function versionNumbers(version: string): [number, number, number, number] {
  const parts = /\d+(\.\d+)*/.exec(version)?.[0].split('.') ?? [];
  const part = (index: number): number => Math.min(Number(parts[index] ?? 0), LARGEST_VERSION_PART);
  return [part(0), part(1), part(2), part(3)];
}

/** Replaces Node's own details, so that the app doesn't pass for Node. */
function setDetails({ Resource }: ResEdit, entries: Entries, details: WindowsDetails): void {
  const { productName, description = productName, company, copyright, version = '0.0.0' } = details;
  const info = Resource.VersionInfo.createEmpty();
  info.lang = US_ENGLISH_UNICODE.lang;
  Object.assign(info.fixedInfo, { fileOS: WINDOWS_NT, fileType: APPLICATION_FILE });
  info.setFileVersion(...versionNumbers(version), info.lang);
  info.setProductVersion(...versionNumbers(version), info.lang);
  const texts = {
    ProductName: productName,
    FileDescription: description,
    CompanyName: company,
    LegalCopyright: copyright,
    FileVersion: version,
    ProductVersion: version,
  };
  for (const [key, text] of Object.entries(texts)) {
    if (text) info.setStringValue(US_ENGLISH_UNICODE, key, text.replace(/\p{Cc}+/gu, ' ').slice(0, LONGEST_TEXT));
  }
  info.outputToResourceEntries(entries);
}

function setIcon({ Data, Resource }: ResEdit, entries: Entries, file: string): void {
  const bytes = readIcon(file);
  const { id = 1, lang = US_ENGLISH_UNICODE.lang } = Resource.IconGroupEntry.fromEntries(entries)[0] ?? {};
  try {
    const pictures = Data.IconFile.from(bytes).icons.map(({ data }) => data);
    Resource.IconGroupEntry.replaceIconsForResource(entries, id, lang, pictures);
  } catch {
    throw notAnIcon(file);
  }
}

/** Sets a node.exe's icon and version details, and drops its signature, which any change makes stale. */
export async function editWindowsResources(file: string, details: WindowsDetails): Promise<void> {
  // resedit is an ES module, which Node 20 can't require.
  const resEdit: ResEdit = await require('resedit/cjs').load();
  const executable = resEdit.NtExecutable.from(await fs.promises.readFile(file), { ignoreCert: true });
  const resources = resEdit.NtExecutableResource.from(executable);
  setDetails(resEdit, resources.entries, details);
  if (details.icon !== undefined) setIcon(resEdit, resources.entries, details.icon);
  resources.outputResource(executable);
  if (details.hideConsole) executable.newHeader.optionalHeader.subsystem = GUI_SUBSYSTEM;
  await fs.promises.writeFile(file, new Uint8Array(executable.generate()));
}
