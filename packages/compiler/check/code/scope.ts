import type { Action, Identifier, Loc, Located, Store, Variable, View } from '../../ast/index.ts';
import { routineOf, type Checker } from '../context.ts';
import { setterName, stateBySetter } from '../lookups.ts';
import type { Binding, Local, Routine } from '../program.ts';
import type { ResolvedType } from '../types.ts';
import { BUILT_IN } from './globals.ts';

/** Where code stands. */
export interface Place {
  checker: Checker;
  /** Undefined on the server: in top-level actions and workflows. */
  owner?: View | Store;
  /** The action whose body this is. */
  action?: Action;
  /** Names that only mean something here, and only if nothing else has them. */
  implicit?: ReadonlyMap<string, Binding>;
  /** Collects the slots that a component shows. */
  slots?: Set<string>;
  /** Set in an initial value, which runs before its owner exists. */
  initial?: boolean;
}

export class Scope {
  readonly place: Place;
  /** The function that the code becomes. */
  readonly routine: Routine;
  /** The outermost routine, which answers for what its arrows use. */
  readonly root: Routine;
  private readonly parent: Scope | undefined;
  private readonly names = new Map<string, Located & { binding: Binding }>();
  /** Names that are declared further down in this block. */
  private upcoming: Map<string, Loc> | undefined;

  private constructor(place: Place, routine: Routine, root: Routine, parent: Scope | undefined) {
    this.place = place;
    this.routine = routine;
    this.root = root;
    this.parent = parent;
  }

  static top(place: Place, code: object): Scope {
    const routine = routineOf(place.checker, code);
    return new Scope(place, routine, routine, undefined);
  }

  get checker(): Checker {
    return this.place.checker;
  }

  block(): Scope {
    return new Scope(this.place, this.routine, this.root, this);
  }

  arrow(code: object): Scope {
    return new Scope(this.place, routineOf(this.checker, code), this.root, this);
  }

  /** A scope for code that runs apart from the code around it. */
  separate(code: object, changes?: Partial<Place>): Scope {
    const routine = routineOf(this.checker, code);
    return new Scope(changes ? Object.assign({}, this.place, changes) : this.place, routine, routine, this);
  }

  expect({ name, loc }: Located & { name: string }): void {
    (this.upcoming ??= new Map()).set(name, loc);
  }

  define(node: Located & { name: string }, binding: Binding): void {
    const { name, loc } = node;
    this.checker.observer?.declaration?.(node, binding, this);
    const first = this.names.get(name);
    if (first)
      this.checker.reporter.clash('duplicate-member', loc, first.loc, `'${name}' is declared twice.`, 'Rename one.');
    else this.names.set(name, { binding, loc });
  }

  declare(node: Identifier | Variable, role: Local['role'], type?: ResolvedType): Local {
    const hidden = this.declared(node.name)?.binding ?? this.programBinding(node.name);
    const shadows = hidden?.kind === 'local' ? hidden.shadows + 1 : Number(hidden?.kind === 'action');
    const local: Local = { kind: 'local', name: node.name, shadows, role, type };
    this.define(node, local);
    this.checker.bindings.set(node, local);
    return local;
  }

  /** The nearest declaration of the name inside the page, action or workflow. */
  declared(name: string): (Located & { binding: Binding }) | undefined {
    return this.names.get(name) ?? this.parent?.declared(name);
  }

  upcomingLoc(name: string): Loc | undefined {
    return this.upcoming?.get(name) ?? this.parent?.upcomingLoc(name);
  }

  lookup(name: string): Binding | undefined {
    const found = this.declared(name)?.binding ?? this.programBinding(name);
    const provided = this.setter(name) ?? BUILT_IN.get(name) ?? this.place.implicit?.get(name);
    // `action delete(post) { delete(post) }` means the built-in, not endless recursion.
    if (provided && found?.kind === 'action' && name === this.place.action?.name) return provided;
    return found ?? provided ?? (name === 'process' && !this.place.owner ? { kind: 'global', name } : undefined);
  }

  /** For suggestions. */
  *visibleNames(): Iterable<string> {
    for (const [name, { binding }] of this.names) {
      yield name;
      if (binding.kind === 'state') yield setterName(name);
    }
    if (this.parent) yield* this.parent.visibleNames();
    else yield* [...this.checker.stores.keys(), ...this.checker.topLevelActions.keys(), ...BUILT_IN.keys()];
  }

  private programBinding(name: string): Binding | undefined {
    const store = this.checker.stores.get(name);
    if (store) return { kind: 'store', store };
    const action = this.checker.topLevelActions.get(name);
    // The browser cannot call a top-level action, so there one does not hide a built-in.
    return action && !(this.place.owner && BUILT_IN.has(name)) ? { kind: 'action', action } : undefined;
  }

  private setter(name: string): Binding | undefined {
    const { owner } = this.place;
    return owner && findSetter(this.checker, owner, name);
  }
}

export function findSetter(checker: Checker, owner: View | Store, name: string): Binding | undefined {
  const variable = name.startsWith('set') ? stateBySetter(checker, owner).get(name) : undefined;
  return variable && { kind: 'setter', owner, variable };
}
