import { baseName, type Entity, type TypeAlias, type TypeNode } from '../ast/index.ts';
import { chained, oneOf, type Reporter } from '../diagnostics/index.ts';
import { SCALARS, isScalar, type Scalar } from '../model/index.ts';
import { MAX_DEPTH } from '../syntax/index.ts';

/** A type with its aliases followed. */
export type ResolvedType = { list: boolean; optional: boolean; nullable: boolean } & (
  { kind: 'scalar'; name: Scalar } | { kind: 'entity'; name: string } | { kind: 'slot'; name: 'slot' }
);

/** What other languages call the scalars. */
const FOREIGN_NAMES = new Map<string, Scalar>([
  ['int', 'Integer'],
  ['number', 'Float'],
  ['double', 'Float'],
  ['bool', 'Boolean'],
  ['date', 'DateTime'],
  ['timestamp', 'DateTime'],
  ['object', 'Json'],
  ['any', 'Json'],
]);

export class Types {
  private readonly aliases: ReadonlyMap<string, TypeAlias>;
  private readonly entities: ReadonlyMap<string, Entity>;
  private readonly reporter: Reporter;

  constructor(aliases: ReadonlyMap<string, TypeAlias>, entities: ReadonlyMap<string, Entity>, reporter: Reporter) {
    this.aliases = aliases;
    this.entities = entities;
    this.reporter = reporter;
  }

  reportingTo(reporter: Reporter): Types {
    return reporter === this.reporter ? this : new Types(this.aliases, this.entities, reporter);
  }

  /** Reports nothing: `check` does, once for each place that a type is written. */
  resolve(type: TypeNode): ResolvedType | undefined {
    let { optional, nullable } = type;
    let list = type.kind === 'list';
    let name = baseName(type);
    for (let hops = 0; hops <= Math.min(this.aliases.size, MAX_DEPTH); hops++) {
      if (isScalar(name)) return { kind: 'scalar', name, list, optional, nullable };
      const next = this.aliases.get(name)?.type;
      if (!next) {
        if (hops > 0) return undefined;
        if (this.entities.has(name)) return { kind: 'entity', name, list, optional, nullable };
        return name === 'slot' ? { kind: 'slot', name, list, optional, nullable } : undefined;
      }
      list ||= next.kind === 'list';
      optional ||= next.optional;
      nullable ||= next.nullable;
      name = baseName(next);
    }
    return undefined;
  }

  check(type: TypeNode, place: 'field' | 'variable' | 'param'): ResolvedType | undefined {
    const name = baseName(type);
    const { loc } = type;
    const resolved = this.resolve(type);
    if (!resolved) {
      if (!this.aliases.has(name)) this.reportUnknown(type, place === 'field' ? [] : this.entities.keys());
    } else if (resolved.kind === 'entity' && place === 'field') {
      const relation = `${resolved.list ? 'has_many' : 'belongs_to'} ${name}`;
      this.reporter.report(
        'unknown-type',
        loc,
        `'${name}' is an entity, which a field cannot hold. Write '${relation}'.`,
      );
    } else if (resolved.kind === 'slot' && (place !== 'param' || resolved.list)) {
      this.reporter.report('unknown-type', loc, "Only a component's 'param' can be a slot, and not a list of them.");
    } else if (resolved.list && (resolved.optional || resolved.nullable)) {
      this.reporter.report(
        'optional-list',
        loc,
        "A list cannot be optional or null: without items it is empty. Remove the '?' or '| Null'.",
      );
    }
    return resolved;
  }

  checkAlias({ name, type, loc }: TypeAlias): void {
    const target = baseName(type);
    const entity = this.entities.get(name);
    if (entity)
      this.reporter.clash(
        'name-collision',
        loc,
        entity.loc,
        `'${name}' is both an alias and an entity.`,
        'Rename one.',
      );
    if (isScalar(name))
      this.reporter.report('reserved-name', loc, `'${name}' is a built-in type. Choose another name.`);
    else if (
      this.resolve({ kind: 'primitive', name, optional: false, nullable: false, loc })?.kind === 'scalar' &&
      type.kind !== 'list'
    )
      return;
    else if (this.isLongChain(type))
      this.reporter.report(
        'too-deep',
        type.loc,
        `'${name}' leads through more than ${MAX_DEPTH} aliases. Name the scalar itself.`,
      );
    else if (this.resolve(type) || this.aliases.has(target)) {
      this.reporter.report(
        'unknown-type',
        type.loc,
        `The alias '${name}' must stand for one scalar, such as String or Integer.`,
      );
    } else this.reportUnknown(type, []);
  }

  /** Whether `resolve` gave up on an alias of this type before it came to an end, or round to the same alias. */
  private isLongChain(type: TypeNode): boolean {
    const passed = new Set<TypeNode>();
    let next: TypeNode | undefined = type;
    for (; next && !passed.has(next) && passed.size <= MAX_DEPTH; next = this.aliases.get(baseName(next))?.type)
      passed.add(next);
    return passed.size > MAX_DEPTH;
  }

  private reportUnknown(type: TypeNode, entities: Iterable<string>): void {
    const name = baseName(type);
    const foreign = FOREIGN_NAMES.get(name.toLowerCase());
    const problem = `Unknown type '${name}'.`;
    if (foreign) {
      this.reporter.add({
        rule: 'unknown-type',
        loc: type.loc,
        suggestion: foreign,
        message: `${problem} Did you mean '${foreign}'?`,
      });
      return;
    }
    const candidates = chained(SCALARS, this.aliases.keys(), entities);
    this.reporter.undeclared('unknown-type', {
      name,
      loc: type.loc,
      problem,
      candidates,
      fix: `Declare it, or use ${oneOf(SCALARS)}.`,
    });
  }
}
