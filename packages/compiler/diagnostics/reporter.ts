import type { Loc, Located } from '../ast/index.ts';
import { RULES, type RuleName } from './rules/index.ts';
import { nearest } from './suggest.ts';

/** A problem as a stage reports it, before it is tied to its source line. */
export interface Finding {
  rule: RuleName;
  message: string;
  loc: Loc;
  suggestion?: string;
  related?: { message: string; loc: Loc };
}

export interface UnknownName extends Located {
  name: string;
  /** The first sentence of the message. */
  problem: string;
  candidates: Iterable<string>;
  /** Said when no candidate is near. */
  fix: string;
}

/** Suggestions compare against every name in scope, so their cost is capped. */
export const MAX_SUGGESTIONS = 200;

export class Reporter {
  readonly findings: Finding[] = [];
  /** Stands in where a problem has no place of its own. */
  readonly projectLoc: Loc;
  /** Words in code that did not parse. Each may be declared there, so none is reported as unknown. */
  readonly maybeDeclared = new Set<string>();
  /** Words that plugins give a meaning to, which are not unknown as annotations. */
  readonly pluginWords = new Set<string>();
  /** Set when a library or plugin is missing, which could have declared any name. */
  incomplete = false;
  /** Counts what was reported or held back. Only work that leaves it as it is may be skipped next time. */
  remarks = 0;
  private errors = 0;
  private suggestions = 0;

  constructor(projectLoc: Loc) {
    this.projectLoc = projectLoc;
  }

  get hasErrors(): boolean {
    return this.errors > 0;
  }

  add(finding: Finding): void {
    this.remarks++;
    this.findings.push(finding);
    if (RULES[finding.rule].severity === 'error') this.errors++;
  }

  report(rule: RuleName, loc: Loc, message: string): void {
    this.add({ rule, loc, message });
  }

  /** Reports a word outside a fixed set, with the nearest member of the set. */
  misspelt(rule: RuleName, { name, loc, problem, candidates, fix }: UnknownName): void {
    const suggestion = this.suggestions++ < MAX_SUGGESTIONS ? nearest(name, candidates) : undefined;
    if (suggestion) this.add({ rule, loc, suggestion, message: `${problem} Did you mean '${suggestion}'?` });
    else this.report(rule, loc, `${problem} ${fix}`);
  }

  /** Reports a name that the program does not declare. */
  undeclared(rule: RuleName, unknown: UnknownName): void {
    this.remarks++;
    if (!this.incomplete && !this.maybeDeclared.has(unknown.name)) this.misspelt(rule, unknown);
  }

  /** Reports the second of two places, and shows the first. */
  clash(rule: RuleName, loc: Loc, first: Loc, problem: string, fix: string): void {
    const message = `${problem} The other is at ${first.file}:${first.line}:${first.column}. ${fix}`;
    this.add({ rule, loc, message, related: { message: 'The other one', loc: first } });
  }
}

/** Maps nodes by name, and reports each name that comes again. */
export function indexByName<Node extends Located & { name: string }>(
  nodes: readonly Node[],
  what: string,
  reporter: Reporter,
  rule: RuleName = 'duplicate-member',
): Map<string, Node> {
  const index = new Map<string, Node>();
  for (const node of nodes) {
    const first = index.get(node.name);
    if (first) reporter.clash(rule, node.loc, first.loc, `Duplicate ${what} '${node.name}'.`, 'Rename or remove one.');
    else index.set(node.name, node);
  }
  return index;
}
