import { definePlugin, type Entity, type Loc } from '@locus/nx';

export interface Options {
  /** Fields that every entity must have. */
  requiredFields?: string[];
  /** `warning` lets a team bring the rules in without stopping builds. */
  severity?: 'error' | 'warning';
}

interface Breach {
  message: string;
  loc: Loc;
}

const MONEY = /(price|amount|cost|total|balance)$/i;

function* breachesOf(entity: Entity, { requiredFields = [] }: Options): Generator<Breach> {
  for (const name of requiredFields.filter((required) => !entity.fields.some((field) => field.name === required))) {
    yield { loc: entity.loc, message: `Every entity needs '${name}'. Add it to '${entity.name}'.` };
  }
  for (const { name, type, attributes, loc } of entity.fields) {
    const scalar = type.kind === 'primitive' ? type.name : undefined;
    if (scalar === 'String' && !attributes.some(({ kind }) => kind === 'length' || kind === 'enum')) {
      yield { loc, message: `'${name}' has no limit. Add @length, or make it Text.` };
    }
    if (scalar === 'Float' && MONEY.test(name)) {
      yield { loc: type.loc, message: `'${name}' looks like money, which a Float rounds. Make it a Decimal.` };
    }
  }
  for (const { name, kind, onDelete, loc } of entity.relations) {
    if (kind === 'belongs_to' && !onDelete)
      yield { loc, message: `Say what happens when '${name}' is deleted. Add on_delete.` };
  }
}

/** Holds a team's data models to its conventions, with each error at the line that breaks one. */
export default definePlugin<Options>({
  name: 'house-rules',

  each: {
    entity(entity, ctx) {
      for (const breach of breachesOf(entity, ctx.options)) {
        if (ctx.options.severity === 'warning') ctx.addWarning(breach.message, breach);
        else ctx.addError(breach.message, breach);
      }
    },
  },
});
