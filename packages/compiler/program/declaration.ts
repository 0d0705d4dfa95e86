import type { DeclarationKind, DeclarationNodes, Loc } from '../ast/index.ts';
import { fingerprintOfText, type Fingerprint } from '../engine/index.ts';
import { headingOf, type Heading } from './heading.ts';

/** A declaration that a plugin has made or changed, as it crosses threads and is stored. */
export interface PackedDeclaration {
  heading: Heading;
  json: string;
}

/** A declaration of the program. Its node is made when something first needs it. */
export class Declaration<Kind extends DeclarationKind = DeclarationKind> {
  readonly kind: Kind;
  readonly name: string;
  readonly key: Fingerprint;
  readonly heading: Heading;
  /** Set if it is not as a source has it. */
  readonly json: string | undefined;
  private readonly makeNode: () => DeclarationNodes[Kind];
  private made: DeclarationNodes[Kind] | undefined;

  constructor(kind: Kind, heading: Heading, makeNode: () => DeclarationNodes[Kind], json?: string) {
    this.kind = kind;
    this.name = heading.name;
    this.key = heading.key;
    this.heading = heading;
    this.makeNode = makeNode;
    this.json = json;
  }

  get node(): DeclarationNodes[Kind] {
    return (this.made ??= this.makeNode());
  }

  get loc(): Loc {
    return this.heading.loc;
  }

  /** A key that also changes when the declaration moves. Plugins see places, and may write them down. */
  get placedKey(): string {
    return `${this.key} ${this.loc.line}:${this.loc.column}`;
  }
}

export function pack<Kind extends DeclarationKind>(
  kind: Kind,
  node: DeclarationNodes[Kind],
  json: string,
): PackedDeclaration {
  return { heading: headingOf(kind, node, fingerprintOfText(`${kind} ${json}`)), json };
}

export function unpack<Kind extends DeclarationKind>(kind: Kind, packed: PackedDeclaration): Declaration<Kind> {
  const { heading, json } = packed;
  return new Declaration(kind, heading, () => JSON.parse(json) as DeclarationNodes[Kind], json);
}
