import { dottedPath, type Identifier, type Member, type Reference } from '../ast/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import type { Checker } from './context.ts';
import { actionsOf } from './declaration.ts';
import { actionId, type ActionId, type Requirements, type Summary } from './summary.ts';

interface Declarations {
  /** For each declaration with code. */
  actions: readonly Summary['actions'][];
  entries: readonly Summary['serverEntries'][];
  /** Only a message needs the nodes. */
  checkerAt: (position: number) => Checker;
}

/** Code that the server runs, and the entry that led to it: its declaration, and its place among that one's entries. */
interface Reached {
  code: ActionId | Requirements;
  position: number;
  entry: number;
}

function reportBrowserUse(reporter: Reporter, use: Identifier | Member, from: Reference | undefined): void {
  const name = dottedPath(use)?.join('.') ?? '';
  const fix = 'Pass the value as an argument, in an action that uses no state.';
  if (!from)
    return reporter.report(
      'ui-state-in-workflow',
      use.loc,
      `'${name}' exists only in the browser, but this code runs on the server. ${fix}`,
    );
  reporter.add({
    rule: 'ui-state-in-workflow',
    loc: from.loc,
    message: `A workflow cannot run '${from.name}': it uses '${name}', which exists only in the browser. ${fix}`,
    related: { message: 'Used here', loc: use.loc },
  });
}

function browserUseOf(checker: Checker, id: ActionId): Identifier | Member | undefined {
  return actionsOf(checker.node)
    .filter((action) => actionId(checker, action) === id)
    .map((action) => checker.routines.get(action)?.browserUse)
    .find(Boolean);
}

/** Finds the actions that the server needs, and refuses those that need a browser. */
export function checkServerCode({ actions, entries, checkerAt }: Declarations, reporter: Reporter): Set<ActionId> {
  const declared = new Map<ActionId, { needs: Requirements; position: number }>();
  actions.forEach((list, position) => {
    for (const needs of list ?? []) if (!declared.has(needs.id)) declared.set(needs.id, { needs, position });
  });
  const pending: Reached[] = [];
  entries.forEach((list, position) => list?.forEach((code, entry) => pending.push({ code, position, entry })));

  const served = new Set<ActionId>();
  for (const { code, position, entry } of pending) {
    const isAction = typeof code === 'string';
    if (isAction && served.has(code)) continue;
    if (isAction) served.add(code);
    const needs = isAction ? declared.get(code)?.needs : code;
    for (const next of needs?.uses ?? []) pending.push({ code: next, position, entry });
    if (!needs?.usesBrowser) continue;
    const start = checkerAt(position).serverEntries[entry];
    const use = isAction
      ? browserUseOf(checkerAt(declared.get(code)?.position ?? position), code)
      : start && 'routine' in start && start.routine.browserUse;
    if (use) reportBrowserUse(reporter, use, start && 'from' in start ? start.from : undefined);
  }
  return served;
}
