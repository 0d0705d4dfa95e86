import { basename } from 'node:path';
import { RULES, type Finding } from '../../compiler/diagnostics/index.ts';
import { associationsOf, type Model } from '../../compiler/model/index.ts';
import { parseFile } from '../../compiler/syntax/index.ts';
import { checkAlone, mergeFiles } from '../symbols/checks.ts';
import type { ProjectView } from '../symbols/project-view.ts';
import type { Occurrence } from '../symbols/symbol.ts';
import { silentReporter, type Source } from '../syntax/source.ts';

// A rename is tried out before it is offered. That finds every clash and capture without a list of their kinds.

type Pair = [before: Source, after: Source];

function errorsOf({ sources }: ProjectView, changed: Source[]): Finding[] {
  const reporter = silentReporter();
  for (const { path, text } of changed) parseFile(path, text, reporter);
  checkAlone(mergeFiles([...sources.values()].map(({ ast }) => ast)), reporter);
  return reporter.findings.filter(({ rule }) => RULES[rule].severity === 'error');
}

function newError(before: Finding[], after: Finding[]): string | undefined {
  const placeOf = ({ rule, loc }: Finding): string => `${rule} ${loc.file}:${loc.line}`;
  const counts = new Map<string, number>();
  for (const place of before.map(placeOf)) counts.set(place, (counts.get(place) ?? 0) + 1);
  for (const finding of after) {
    const left = counts.get(placeOf(finding)) ?? 0;
    counts.set(placeOf(finding), left - 1);
    if (left > 0) continue;
    const { rule, message, loc } = finding;
    const where = `${basename(loc.file)}:${loc.line}`;
    return rule === 'syntax'
      ? `it is a keyword at ${where}.`
      : `it would cause an error at ${where}. ${message.replace(/ The other is at .*/, '')}`;
  }
  return undefined;
}

/** The keys and the pairing of relations, both of which can depend on names. */
function shapeOf(model: Model): string {
  const numbers = new Map(associationsOf(model).map((association, index) => [association, index]));
  return JSON.stringify(
    [...model.tables.values()].map(({ columns, key, links }) => [
      columns.size,
      [...columns.values()].indexOf(key),
      [...links.values()].map(({ association }) => numbers.get(association)),
    ]),
  );
}

/** Names that stood for one thing must stand for one thing again, and names that differed must still differ. */
function changedMeaning(before: ProjectView, after: ProjectView, pairs: Pair[]): string | undefined {
  const [forth, back] = [new Map<string, string>(), new Map<string, string>()];
  const corresponds = (old: Occurrence | undefined, now: Occurrence | undefined): boolean => {
    if (!old || !now || (old.form === 'handler') !== (now.form === 'handler')) return false;
    const [from, to] = [old.symbol.key, now.symbol.key];
    const fits = (forth.get(from) ?? to) === to && (back.get(to) ?? from) === from;
    forth.set(from, to);
    back.set(to, from);
    return fits && old.symbol.kind === now.symbol.kind;
  };
  for (const [oldSource, source] of pairs) {
    const [old, now] = [before.namesIn(oldSource), after.namesIn(source)];
    const [longer, holder] = now.occurrences.length < old.occurrences.length ? [old, oldSource] : [now, source];
    const first = longer.occurrences.find((_, index) => !corresponds(old.occurrences[index], now.occurrences[index]));
    const file = basename(source.path);
    if (first)
      return `'${holder.slice(first)}' at ${file}:${holder.positionAt(first.start).line + 1} would mean something else.`;
    if (old.handlersOfValues.join() !== now.handlersOfValues.join())
      return `it decides whether a handler in ${file} gets the event or the field's value.`;
  }
  return undefined;
}

/** Why the renamed project is not the same program, if it is not. */
export function findHarm(before: ProjectView, after: ProjectView, newName: string): string | undefined {
  const all = [...before.sources.values()].map((source): Pair => [source, after.sources.get(source.path) ?? source]);
  const changed = all.filter(([old, now]) => old !== now);
  const error = newError(
    errorsOf(
      before,
      changed.map(([old]) => old),
    ),
    errorsOf(
      after,
      changed.map(([, now]) => now),
    ),
  );
  if (error) return error;
  if (shapeOf(before.catalogue.program.model) !== shapeOf(after.catalogue.program.model))
    return "it would change a key, or which relations belong together. Say those with '@id' and 'inverse:' first.";
  const mentioning = new Set(after.mentioning(newName));
  return changedMeaning(
    before,
    after,
    all.filter(([old, now]) => old !== now || mentioning.has(now)),
  );
}
