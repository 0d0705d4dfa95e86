import type {
  Action,
  Component,
  Entity,
  Loc,
  Page,
  Reference,
  Store,
  TypeAlias,
  UnifiedAst,
  Variable,
  View,
} from '../../compiler/ast/index.ts';
import { isRecord } from '../../compiler/base/index.ts';
import {
  byName,
  isSlotParam,
  perCheck,
  relationsByName,
  type Binding,
  type CheckedProgram,
  type Local,
  type Scope,
} from '../../compiler/check/index.ts';
import {
  associationsOf,
  foreignKeysByColumn,
  type Column,
  type ForeignKey,
  type Table,
} from '../../compiler/model/index.ts';
import type { StepKindSummary } from '../../compiler/plugins/index.ts';
import { STEP_USAGE, builtIn, providedSymbol, scalarSymbol } from './built-ins.ts';
import * as signatures from './signatures.ts';
import type { Kind, LocusSymbol } from './symbol.ts';

const CHILDREN = 'Every component has `children`: the markup between its tags.';

// Each use of a name makes its symbol again.
const entityText = perCheck(signatures.entityText);
const storeText = perCheck(signatures.storeText);
const componentText = perCheck(signatures.componentText);
const actionText = perCheck(signatures.actionText);
const aliasesByName = perCheck(({ typeAliases }: UnifiedAst) => byName(typeAliases));
const fieldsByName = perCheck(({ fields }: Entity) => byName(fields));

export function stepFields({ schema }: StepKindSummary): Record<string, unknown> {
  return isRecord(schema) && isRecord(schema['properties']) ? schema['properties'] : {};
}

/** Makes the symbols of one program. */
export class Catalogue {
  readonly program: CheckedProgram;
  readonly stepKinds: StepKindSummary[];
  private readonly pathOf: (file: string) => string;
  private readonly locals = new WeakMap<Local, LocusSymbol>();
  private foreignKeys: Map<Column, ForeignKey> | undefined;

  constructor(program: CheckedProgram, stepKinds: StepKindSummary[], pathOf: (file: string) => string) {
    this.program = program;
    this.stepKinds = stepKinds;
    this.pathOf = pathOf;
  }

  declared(kind: Kind, { name, loc }: Reference, signature = `${kind} ${name}`, note?: string): LocusSymbol {
    const place: Loc = { ...loc, file: this.pathOf(loc.file) };
    return { key: `${place.file}:${loc.line}:${loc.column} ${name}`, kind, name, loc: place, signature, note };
  }

  entity(table: Table): LocusSymbol {
    return this.declared('entity', table.entity, entityText(this.program, table));
  }

  alias(alias: TypeAlias): LocusSymbol {
    return this.declared('alias', alias, `type ${alias.name} = ${signatures.writtenType(alias.type)}`);
  }

  entityNamed(name: string): LocusSymbol | undefined {
    const table = this.program.model.tables.get(name);
    return table && this.entity(table);
  }

  typeNamed(name: string): LocusSymbol | undefined {
    const alias = aliasesByName(this.program, this.program.ast).get(name);
    return (
      (name !== 'slot' && scalarSymbol(name)) ||
      (alias ? this.alias(alias) : (this.entityNamed(name) ?? scalarSymbol(name)))
    );
  }

  member(table: Table, name: string): LocusSymbol | undefined {
    const column = table.columns.get(name);
    if (column) return this.column(table, column);
    const relation = relationsByName(this.program, table.entity).get(name);
    return relation && this.declared('relation', relation, signatures.relationText(relation), `In \`${table.name}\`.`);
  }

  column(table: Table, column: Column): LocusSymbol {
    const symbol = this.declared('field', column, signatures.columnText(column), `In \`${table.name}\`.`);
    this.foreignKeys ??= foreignKeysByColumn(associationsOf(this.program.model));
    const foreignKey = this.foreignKeys.get(column);
    if (foreignKey) {
      const { holder, target } = foreignKey;
      symbol.note += ` It holds the key of a record of \`${target.table.name}\`.`;
      symbol.follows = holder.relation && this.member(table, holder.relation.name);
      if (!holder.relation)
        symbol.whyFixed = `It is named after '${target.table.name}' and its relation '${target.relation?.name}'. Rename those, or declare a belongs_to.`;
    } else if (!fieldsByName(this.program, table.entity).has(column.name))
      symbol.whyFixed = 'It is the key that an entity gets when it declares none.';
    return symbol;
  }

  page(page: Page): LocusSymbol {
    const route = this.program.routes.get(page.name);
    return this.declared('page', page, undefined, route && `Served at \`${route}\`.`);
  }

  component(component: Component): LocusSymbol {
    return this.declared('component', component, componentText(this.program, component));
  }

  store(store: Store): LocusSymbol {
    return this.declared('store', store, storeText(this.program, store));
  }

  owner(owner: View | Store): LocusSymbol {
    return owner.type === 'page'
      ? this.page(owner)
      : owner.type === 'store'
        ? this.store(owner)
        : this.component(owner);
  }

  action(action: Action): LocusSymbol {
    return this.declared('action', action, actionText(this.program, action));
  }

  parameter(param: Variable): LocusSymbol {
    return this.declared('parameter', param, signatures.variableText(param));
  }

  componentParameter(param: Variable): LocusSymbol {
    const kind = isSlotParam(param) ? 'slot' : 'parameter';
    const symbol = this.declared(kind, param, `param ${signatures.variableText(param)}`);
    return param.name === 'children' ? { ...symbol, whyFixed: CHILDREN.replaceAll('`', "'") } : symbol;
  }

  /** A slot that is no parameter has no declaration, and exists by being shown. */
  slot(component: Component, name: string): LocusSymbol {
    const param = component.params.find((candidate) => candidate.name === name && isSlotParam(candidate));
    if (param) return this.componentParameter(param);
    if (name === 'children') return builtIn('slot', name, name, CHILDREN);
    const { key, loc } = this.component(component);
    return {
      key: `${key} ${name}`,
      kind: 'slot',
      name,
      loc,
      signature: `slot ${name}`,
      note: `In \`${component.name}\`.`,
    };
  }

  step(kind: string): LocusSymbol | undefined {
    const usage = STEP_USAGE.get(kind);
    if (usage) return builtIn('step', kind, ...usage);
    const summary = this.stepKinds.find((candidate) => candidate.kind === kind);
    if (!summary) return undefined;
    const fields = Object.keys(stepFields(summary));
    const note = `${summary.description ?? ''}\n\nA step of the plugin \`${summary.plugin}\`.`.trim();
    return builtIn('step', kind, fields.length > 0 ? `${kind} { ${fields.join(', ')} }` : kind, note);
  }

  /** Has to see each local's declaration, because a binding does not know its place. */
  noteLocal(node: Reference, local: Local, { place: { owner, action } }: Scope): LocusSymbol {
    const isNode = (param: Variable): boolean => param === node;
    const [ofComponent, ofAction] = [
      owner?.type === 'component' && owner.params.find(isNode),
      action?.params.find(isNode),
    ];
    const type = local.type ? `: ${signatures.typeText(local.type)}` : '';
    const kind = local.role === 'const' ? 'constant' : 'variable';
    const symbol = ofComponent
      ? this.componentParameter(ofComponent)
      : ofAction
        ? this.parameter(ofAction)
        : { ...this.declared(kind, node, `${local.role} ${node.name}${type}`), isLocal: true };
    this.locals.set(local, symbol);
    return symbol;
  }

  bound(binding: Binding, owner: View | Store | undefined): LocusSymbol | undefined {
    switch (binding.kind) {
      case 'local':
        return this.locals.get(binding);
      case 'state':
      case 'setter': {
        const { variable } = binding;
        const note = `State of \`${binding.owner.name}\`.`;
        return this.declared('state', variable, signatures.variableText(variable), note);
      }
      case 'action':
        return this.action(binding.action);
      case 'store':
        return this.store(binding.store);
      case 'slot':
        return owner?.type === 'component' ? this.slot(owner, binding.name) : undefined;
      default:
        return providedSymbol(binding);
    }
  }
}
