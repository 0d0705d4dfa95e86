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
  /** For a plugin's failure: what it threw, followed by the causes. */
  thrown?: Thrown[];
}

/** An error, with the calls of user code that led to it. */
export interface Thrown {
  /** Such as `TypeError: x is not a function`. */
  summary: string;
  /** The innermost call comes first. */
  frames: { name: string | undefined; filePath: string; line: number; column: number }[];
}

export interface UnknownName extends Located {
  name: string;
  /** The first sentence of the message. */
  problem: string;
  /** Read only for the first few reports, so give a generator where there can be many. */
  candidates: Iterable<string>;
  /** Said when no candidate is near. */
  fix: string;
}

/** Suggestions compare against every name in scope, so their cost is capped. */
const MAX_SUGGESTIONS = 200;
/** Of each severity. Together with the length of a message, it keeps a report within what one string can hold. */
const MAX_FINDINGS = 50_000;
const MAX_MESSAGE_LENGTH = 2000;

/** A message can quote a name or a string of any length. Its fix is at the end. */
function shortened(finding: Finding): Finding {
  const { rule, message } = finding;
  if (message.length <= MAX_MESSAGE_LENGTH || RULES[rule].code === 'plugin_error') return finding;
  const half = MAX_MESSAGE_LENGTH / 2;
  return { ...finding, message: [message.slice(0, half), message.slice(-half)].join('…') };
}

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
  reportCount = 0;
  /** Hears of each finding. It gets undefined where the wording, or the silence, depends on the rest of the program. */
  listener: ((finding: Finding | undefined) => void) | undefined;
  private readonly counts = { error: 0, warning: 0 };
  private suggestions = 0;

  constructor(projectLoc: Loc) {
    this.projectLoc = projectLoc;
  }

  /** For work whose problems have been reported already. It spends no time on suggestions. */
  static silent(projectLoc: Loc): Reporter {
    const reporter = new Reporter(projectLoc);
    reporter.incomplete = true;
    reporter.suggestions = MAX_SUGGESTIONS;
    return reporter;
  }

  get hasErrors(): boolean {
    return this.counts.error > 0;
  }

  add(finding: Finding): void {
    this.reportCount++;
    this.listener?.(finding);
    const { severity } = RULES[finding.rule];
    const count = ++this.counts[severity];
    if (count <= MAX_FINDINGS) this.findings.push(shortened(finding));
    else if (count === MAX_FINDINGS + 1) {
      const message = `There are more than ${MAX_FINDINGS} ${severity}s. Mend those that are listed to see the rest.`;
      this.findings.push({ rule: 'too-many-problems', loc: this.projectLoc, message });
    }
  }

  report(rule: RuleName, loc: Loc, message: string): void {
    this.add({ rule, loc, message });
  }

  /** Reports a word outside a fixed set, with the nearest member of the set. */
  misspelt(rule: RuleName, { name, loc, problem, candidates, fix }: UnknownName): void {
    this.listener?.(undefined);
    const suggestion = this.suggestions++ < MAX_SUGGESTIONS ? nearest(name, candidates) : undefined;
    if (suggestion) this.add({ rule, loc, suggestion, message: `${problem} Did you mean '${suggestion}'?` });
    else this.report(rule, loc, `${problem} ${fix}`);
  }

  /** Reports a name that the program does not declare. */
  undeclared(rule: RuleName, unknown: UnknownName): void {
    if (this.incomplete || this.maybeDeclared.has(unknown.name)) this.holdBack();
    else this.misspelt(rule, unknown);
  }

  /** Notes a problem that goes unreported, because a missing or broken part of the program may explain it. */
  holdBack(): void {
    this.reportCount++;
    this.listener?.(undefined);
  }

  /** Reports the second of two places, and shows the first. */
  clash(rule: RuleName, loc: Loc, first: Loc, problem: string, fix: string): void {
    const message = `${problem} The other is at ${first.file}:${first.line}:${first.column}. ${fix}`;
    this.add({ rule, loc, message, related: { message: 'The other one', loc: first } });
  }
}

/** Several lists of candidates as one, without copying them. */
export function* chained(...lists: Iterable<string>[]): Iterable<string> {
  for (const list of lists) yield* list;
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
