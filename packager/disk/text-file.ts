/** A byte-order mark may say that a text is UTF-16, which Windows PowerShell writes. */
export function decodeText(bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return encoding ? new TextDecoder(encoding).decode(bytes) : String(bytes).replace(/^\uFEFF/, '');
}
