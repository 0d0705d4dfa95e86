import { actionsOf, type Checked, type Declaration } from '../check/declaration.ts';
import { emptyFacts } from '../check/memory.ts';
import type { Facts } from '../check/program.ts';
import { align } from './lists.ts';
import { FactMap, FactSet, type Current, type Unit } from './tracking.ts';

/** Decides which declarations have to be checked, and takes back what was known of them. */
export class Units implements Current {
  readonly facts: Facts = emptyFacts(
    () => new FactMap(this),
    () => new FactSet(this),
  );
  unit: Unit | undefined;
  /** Those that reported something, or that looked up a name which has changed. */
  readonly outdated = new Set<Declaration>();
  /** How many the last check had to look at. */
  checkedCount = 0;
  private readonly byDeclaration = new Map<Declaration, Unit>();
  private declarations: Declaration[] = [];
  private results: (Checked | undefined)[] = [];

  checkAll(
    declarations: Declaration[],
    prepare: (declaration: Declaration) => void,
    check: (declaration: Declaration) => { checked: Checked; hadRemarks: boolean },
  ): Checked[] {
    const results: (Checked | undefined)[] = [];
    const isKept = new Uint8Array(this.declarations.length);
    const moved = new Set<Declaration>();
    align(
      this.declarations,
      declarations,
      (was) => {
        isKept[was] = 1;
        results.push(this.results[was]);
      },
      (declaration) => {
        moved.add(declaration);
        results.push(this.byDeclaration.get(declaration)?.checked);
      },
    );
    this.declarations.forEach((declaration, was) => isKept[was] || moved.has(declaration) || this.remove(declaration));

    const pending: [Declaration, number][] = [];
    declarations.forEach((declaration, index) => {
      if (results[index] === undefined || this.outdated.has(declaration)) pending.push([declaration, index]);
    });
    this.outdated.clear();
    for (const [declaration] of pending) this.takeBack(declaration);
    for (const [declaration] of pending) prepare(declaration);
    for (const [declaration, index] of pending) {
      const unit: Unit = { declaration, checked: undefined, stores: [], keys: [] };
      this.byDeclaration.set(declaration, unit);
      const { checked, hadRemarks } = this.within(unit, () => check(declaration));
      results[index] = unit.checked = checked;
      if (hadRemarks) this.outdated.add(declaration);
    }
    [this.declarations, this.results, this.checkedCount] = [declarations, results, pending.length];
    return results as Checked[];
  }

  of(declaration: Declaration): Unit | undefined {
    return this.byDeclaration.get(declaration);
  }

  within<Value>(unit: Unit, work: () => Value): Value {
    this.unit = unit;
    try {
      return work();
    } finally {
      this.unit = undefined;
    }
  }

  private takeBack(declaration: Declaration): void {
    const { stores = [], keys = [] } = this.byDeclaration.get(declaration) ?? {};
    stores.forEach((store, index) => store.delete(keys[index]));
  }

  private remove(declaration: Declaration): void {
    this.takeBack(declaration);
    this.byDeclaration.delete(declaration);
    this.outdated.delete(declaration);
    for (const action of actionsOf(declaration)) {
      this.facts.routines.delete(action);
      this.facts.owners.delete(action);
    }
  }
}
