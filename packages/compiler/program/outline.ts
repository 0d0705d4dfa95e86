import { DECLARATION_KINDS, nodesOf, type DeclarationKind, type DesignSystem, type Import } from '../ast/index.ts';
import { fingerprintOfText } from '../engine/index.ts';
import type { ParsedFile } from '../syntax/index.ts';
import { Declaration } from './declaration.ts';
import { headingOf, type Heading } from './heading.ts';

/** What every build needs of a source, even one that does not parse it. */
export interface Outline {
  /** False if it has a syntax error. */
  isWhole: boolean;
  imports: Import[];
  designSystems: DesignSystem[];
  /** The place of each `database` block, and how many entities it has. Only plugins can see those. */
  blocks: string;
  headings: Partial<Record<DeclarationKind, Heading[]>>;
}

export function outlineOf(path: string, { ast, isWhole, texts }: ParsedFile): Outline {
  const headings: Outline['headings'] = {};
  for (const kind of DECLARATION_KINDS) {
    const nodes = nodesOf(ast, kind);
    if (nodes.length > 0)
      headings[kind] = nodes.map((node) => headingOf(kind, node, fingerprintOfText(`${path}\0${texts.get(node)}`)));
  }
  const blocks = ast.databases.map(({ loc, entities }) => `${loc.line}:${loc.column}:${loc.length}:${entities.length}`);
  // Copies, because a watcher moves the places in the nodes.
  const copied = <Node>(nodes: Node[]): Node[] => (nodes.length > 0 ? structuredClone(nodes) : nodes);
  return {
    isWhole,
    imports: copied(ast.imports),
    designSystems: copied(ast.designSystems),
    blocks: blocks.join(),
    headings,
  };
}

/** A source of the program. It is parsed only if a node or its tree is asked for. */
export class SourceFile {
  /** From the project that is being built. */
  readonly path: string;
  readonly text: string;
  /** Of its path and its text. */
  readonly key: string;
  readonly outline: Outline;
  readonly declarations: Declaration[] = [];
  readonly words: () => Uint32Array | undefined;

  constructor(
    source: Pick<SourceFile, 'path' | 'text' | 'key' | 'words'> & { parsed(): ParsedFile },
    outline: Outline,
  ) {
    this.path = source.path;
    this.text = source.text;
    this.key = source.key;
    this.words = () => source.words();
    this.outline = outline;
    for (const kind of DECLARATION_KINDS) {
      let nodes: Declaration['node'][] | undefined;
      outline.headings[kind]?.forEach((heading, index) => {
        const makeNode = (): Declaration['node'] =>
          (nodes ??= nodesOf(source.parsed().ast, kind))[index] as Declaration['node'];
        this.declarations.push(new Declaration(kind, heading, makeNode));
      });
    }
  }
}
