import { Document, isMap, isScalar } from 'yaml';

function spaceOut(node: unknown): void {
  if (!isMap(node)) return;
  for (const { key } of node.items.slice(1)) {
    if (isScalar(key)) key.spaceBefore = true;
  }
}

/** YAML as a person would lay it out: a comment on top, and blank lines between the sections and between the jobs. */
export function yamlFile(comment: readonly string[], content: object): string {
  const document = new Document(content, { aliasDuplicateObjects: false });
  document.commentBefore = comment.map((line) => ` ${line}`).join('\n');
  spaceOut(document.contents);
  spaceOut(document.get('jobs'));
  return document.toString({ lineWidth: 0 });
}
