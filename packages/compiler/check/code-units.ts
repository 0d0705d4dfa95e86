import { Reporter } from '../diagnostics/index.ts';
import type { Graph, Unit } from '../engine/index.ts';
import type { Declaration } from '../program/index.ts';
import type { Checker } from './context.ts';
import { CODE_KINDS, checkDeclaration, type CodeKind } from './declaration.ts';
import type { Visible } from './program.ts';
import { checkServerCode } from './server-code.ts';
import { summarise, type ActionId, type Summary } from './summary.ts';
import { checkComponentCycles, checkSlotFills } from './views/component-uses.ts';
import { checkImmediate, findWaitingActions, settleWaiting } from './waiting.ts';

/** The checks of all declarations with code: first each by itself, then what follows from their summaries together. */
export class CodeUnits {
  readonly declarations: readonly Declaration<CodeKind>[];
  /** One for each of `declarations`. */
  readonly units: readonly Unit<Summary>[];
  /** How many declarations had to be checked. */
  readonly checkedCount: number;
  /** Whether the server runs an action. */
  readonly isServed: (action: ActionId) => boolean;
  private readonly waits: (action: ActionId) => boolean;
  private readonly visible: Visible;
  private readonly graph: Graph;
  private readonly reporter: Reporter;
  /** By position, those that this build has made. */
  private readonly checkers = new Map<number, Checker>();

  constructor(visible: Visible, graph: Graph, reporter: Reporter, readSettings: () => void) {
    const stage = graph.stage<Summary>('check code');
    this.visible = visible;
    this.graph = graph;
    this.reporter = reporter;
    this.declarations = new Array<Declaration<CodeKind>>().concat(
      ...CODE_KINDS.map((kind) => visible.declarations[kind]),
    );
    this.units = stage.run(this.declarations, ({ node }, position) => {
      readSettings();
      const checker = checkDeclaration(visible, node, reporter);
      this.checkers.set(position, checker);
      return summarise(checker);
    });
    this.checkedCount = stage.runCount;

    const { memo } = graph;
    const actions = this.select('actions');
    const entries = this.select('serverEntries');
    const waiting = memo.once('waiting', [actions], () => findWaitingActions(actions.flatMap((list) => list ?? [])));
    this.waits = this.membership('waiting action', waiting);
    this.runLateChecks();
    this.checkCycles();
    const checkerAt = (position: number): Checker => this.checkerAt(position);
    const served = memo.once('served', [actions, entries], () =>
      checkServerCode({ actions, entries, checkerAt }, reporter),
    );
    this.isServed = this.membership('served action', served);
  }

  /** All that is known of a declaration. The running unit comes to depend on whether the actions that it calls wait. */
  settledAt(position: number): Checker {
    const checker = this.checkerAt(position);
    settleWaiting(checker, this.waits);
    return checker;
  }

  /** Where the graph had the summary, the declaration is checked again, silently, for the facts about its nodes. */
  private checkerAt(position: number): Checker {
    let checker = this.checkers.get(position);
    if (!checker) {
      const { node } = this.declarations[position] as Declaration<CodeKind>;
      const silent = Reporter.silent(this.reporter.projectLoc);
      checker = this.graph.tracker.within(undefined, () => checkDeclaration(this.visible, node, silent));
      this.checkers.set(position, checker);
    }
    return checker;
  }

  private select<Member extends keyof Summary>(member: Member): readonly Summary[Member][] {
    return this.graph.memo.select(`summary ${member}`, this.units, ({ value }) => value[member]);
  }

  private membership(input: string, members: ReadonlySet<ActionId>): (action: ActionId) => boolean {
    const read = this.graph.tracker.provide(input, (action) => (members.has(action) ? '' : undefined), members);
    return (action) => {
      read(action);
      return members.has(action);
    };
  }

  /** For each component that has this member in its summary, its position. Of two with one name, the first counts. */
  private componentsWith(lists: readonly (string[] | undefined)[]): Map<string, number> {
    const positions = new Map<string, number>();
    this.declarations.forEach(
      ({ name }, position) => lists[position] && !positions.has(name) && positions.set(name, position),
    );
    return positions;
  }

  private get names(): readonly string[] {
    return this.graph.memo.map('code names', this.declarations, ({ name }) => name);
  }

  private runLateChecks(): void {
    const { graph, reporter, units } = this;
    const slots = this.select('slots');
    const showing = graph.memo.once('slots', [slots, this.names], () => this.componentsWith(slots));
    const slotsOf = (name: string): string[] | undefined => slots[showing.get(name) ?? -1];
    const readSlots = graph.tracker.provide('slots', (name) => JSON.stringify(slotsOf(name)), showing);
    const items = this.select('hasLateChecks').flatMap((isWanted, position) =>
      isWanted ? { key: units[position]?.key ?? '', position } : [],
    );
    graph.stage<null>('check across declarations').run(items, ({ position }) => {
      const checker = this.settledAt(position);
      for (const use of checker.markup?.uses ?? []) {
        if (use.fills.length > 0) readSlots(use.component.name);
        checkSlotFills(reporter, use, slotsOf(use.component.name));
      }
      checkImmediate(checker, reporter);
      return null;
    });
  }

  private checkCycles(): void {
    const contains = this.select('contains');
    this.graph.memo.once('cycles', [contains, this.names], () => {
      const positions = this.componentsWith(contains);
      const contents = new Map(Array.from(positions, ([name, position]) => [name, contains[position] ?? []]));
      checkComponentCycles(this.reporter, contents, (name, index) => {
        const { markup, node } = this.checkerAt(positions.get(name) ?? 0);
        return markup?.uses[index]?.element.loc ?? node.loc;
      });
    });
  }
}
