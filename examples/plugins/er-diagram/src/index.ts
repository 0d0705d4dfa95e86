import { definePlugin, type Collected, type Entity, type Field, type Relation } from '@locus/nx';

export interface Options {
  /** From the output folder. */
  path?: string;
}

/** The lines that one entity adds to the diagram. */
interface Drawing {
  box: string[];
  arrows: string[];
}

function has({ attributes }: Field | Relation, kind: string): boolean {
  return attributes.some((attribute) => attribute.kind === kind);
}

function describeEntity({ name, fields }: Entity): string[] {
  const rows = fields.map((field) => {
    const type = field.type.kind === 'list' ? `${field.type.of}[]` : field.type.name;
    const key = field.name === 'id' || has(field, 'id') ? ' PK' : has(field, 'unique') ? ' UK' : '';
    return `    ${type} ${field.name}${key}`;
  });
  return [`  "${name}" {`, ...rows, '  }'];
}

/** A relation may be declared on both sides, and is drawn once: from `belongs_to`, where there is one. */
function describeRelation(owner: Entity, relation: Relation, target: Entity | undefined): string[] {
  const line = (ends: string): string[] => [`  "${owner.name}" ${ends} "${relation.target}" : "${relation.name}"`];
  if (relation.kind === 'belongs_to')
    return line(`${has(relation, 'unique') ? '|o' : '}o'}--${relation.optional ? 'o|' : '||'}`);

  // A lookup gives a copy, so a relation of an entity to itself is told from its opposite by name.
  const isItself = (other: Relation): boolean => relation.target === owner.name && other.name === relation.name;
  const opposites = target?.relations.filter((other) => !isItself(other) && other.target === owner.name) ?? [];
  if (opposites.some(({ kind }) => kind === 'belongs_to')) return [];
  const partner = relation.kind === 'has_many' && opposites.find(({ kind }) => kind === 'has_many');
  if (!partner) return line(relation.kind === 'has_one' ? '|o--o|' : '|o--o{');
  return `${owner.name}.${relation.name}` < `${relation.target}.${partner.name}` ? line('}o--o{') : [];
}

/** Draws the entities as a Mermaid diagram, which GitHub and most editors show in a Markdown file. */
export default definePlugin<Options>({
  name: 'er-diagram',

  each: {
    entity(entity, ctx): Drawing {
      const arrows = entity.relations.flatMap((relation) =>
        describeRelation(entity, relation, ctx.lookup('entity', relation.target)),
      );
      return { box: describeEntity(entity), arrows };
    },
  },

  collect(results: Collected<Drawing>, ctx) {
    const lines = [
      '# Entities',
      '',
      '```mermaid',
      'erDiagram',
      ...results.entity.flatMap(({ box }) => box),
      ...results.entity.flatMap(({ arrows }) => arrows),
      '```',
      '',
    ];
    ctx.writeArtifact(ctx.options.path ?? 'docs/entities.md', lines.join('\n'));
  },
});
