import type { Loc, Located, SettingLocs } from '../ast/index.ts';
import { oneOf, type Reporter } from '../diagnostics/index.ts';

/** Checks the values of one block's settings. One that was refused while parsing has a place but no value. */
export class SettingChecks {
  private readonly block: Located & { locs?: SettingLocs };
  private readonly reporter: Reporter;

  constructor(block: Located & { locs?: SettingLocs }, reporter: Reporter) {
    this.block = block;
    this.reporter = reporter;
  }

  loc(name: string): Loc {
    return this.block.locs?.[name] ?? this.block.loc;
  }

  require(name: string, value: unknown, message: string): void {
    if (value === undefined && !this.block.locs?.[name])
      this.reporter.report('missing-setting', this.block.loc, message);
  }

  wholeNumber(name: string, value: number | undefined, least: number, most: number): void {
    if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
    this.reporter.report(
      'invalid-setting',
      this.loc(name),
      `'${name}' must be a whole number from ${least} to ${most}.`,
    );
  }

  choice(name: string, value: string | undefined, candidates: string[]): void {
    if (value === undefined || candidates.includes(value)) return;
    this.reporter.misspelt('invalid-setting', {
      name: value,
      loc: this.loc(name),
      problem: `'${name}' cannot be '${value}'.`,
      candidates,
      fix: `Use ${oneOf(candidates)}.`,
    });
  }
}

export function checkProjectPath(path: string, loc: Loc, reporter: Reporter): void {
  if (!/^$|^[/\\~]|^[a-z]+:|(^|[/\\])\.\.([/\\]|$)/i.test(path) && !path.includes('\0')) return;
  reporter.report(
    'unsafe-path',
    loc,
    `The path '${path}' does not stay inside the project. Write it relative to the project, without '..'.`,
  );
}
