import { basename } from 'node:path';
import type { Range, WorkspaceEdit } from 'vscode-languageserver';
import { setterName } from '../../compiler/check/index.ts';
import { associationsOf } from '../../compiler/model/index.ts';
import { usesOf, viewsSeeing } from '../features/references.ts';
import { ProjectView, type Viewed } from '../symbols/project-view.ts';
import type { LocusSymbol, Occurrence } from '../symbols/symbol.ts';
import { isInstalled } from '../workspace/paths.ts';
import type { Workspace } from '../workspace/workspace.ts';
import { Edits, Refusal } from './edits.ts';
import { findHarm } from './verify.ts';

const NAME = /^[\p{L}_][\p{L}\p{M}\p{Nd}_]*$/u;
const MAX_LISTED = 5;

interface Renamed {
  edit: WorkspaceEdit;
  warning?: string;
}

function renameable({ view, source }: Viewed, offset: number): Occurrence {
  const occurrence = view.occurrenceAt(source, offset);
  if (!occurrence) throw new Refusal('There is no declared name here.');
  const { name, loc, key, whyFixed } = occurrence.symbol.follows ?? occurrence.symbol;
  if (!loc) throw new Refusal(`'${name}' is not declared in Locus code: it is built in, or comes from a plugin.`);
  if (whyFixed) throw new Refusal(`'${name}' cannot be renamed. ${whyFixed}`);
  if (isInstalled(loc.file)) throw new Refusal(`'${name}' is declared in node_modules, by an installed package.`);
  const home = view.sources.get(loc.file);
  if (!home || !view.namesIn(home).occurrences.some(({ symbol, isDeclaration }) => isDeclaration && symbol.key === key))
    throw new Refusal(`No file declares '${name}', so it cannot be renamed.`);
  return occurrence;
}

export function prepareRename(viewed: Viewed, offset: number): { range: Range; placeholder: string } {
  const occurrence = renameable(viewed, offset);
  const { form, symbol } = occurrence;
  return {
    range: viewed.source.rangeOf(occurrence),
    placeholder: form === 'setter' ? setterName(symbol.name) : symbol.name,
  };
}

/** At `setPosts` or `authorId`, the new name is given in that form too. */
function declaredName({ form, symbol }: Occurrence, given: string): string {
  if (!NAME.test(given))
    throw new Refusal(`'${given}' is not a name. Use letters, digits and '_', and do not start with a digit.`);
  if (symbol.follows && !/.Id$/.test(given))
    throw new Refusal(
      `'${symbol.name}' holds the key of the relation '${symbol.follows.name}', so it must end in 'Id'.`,
    );
  if (symbol.follows) return given.slice(0, -'Id'.length);
  const [, first, rest] = form === 'setter' ? (/^set(\p{Lu})(.*)/u.exec(given) ?? []) : [];
  if (first === undefined) return given;
  return `${/^\p{Lu}/u.test(symbol.name) ? first : first.toLowerCase()}${rest}`;
}

/** The fields that hold keys are named after relations and entities. The checks say what they are called afterwards. */
function renameForeignKeys(before: ProjectView, edits: Edits, views: ProjectView[]): void {
  const { catalogue } = before;
  const associations = associationsOf(edits.applyTo(before).catalogue.program.model);
  associationsOf(catalogue.program.model).forEach((old, index) => {
    const now = associations[index];
    if (old.kind !== 'foreign_key' || now?.kind !== 'foreign_key' || old.column.name === now.column.name) return;
    const { key, name } = catalogue.column(old.holder.table, old.column);
    edits.rename(
      usesOf(views, name, (symbol) => symbol.key === key),
      now.column.name,
    );
  });
}

function refuseHiddenUses(views: ProjectView[], { name, loc, isLocal }: LocusSymbol): void {
  for (const source of views.flatMap((view) => view.mentioning(name))) {
    const hidden = source.dropped.find((span) => source.slice(span).toLowerCase().includes(name.toLowerCase()));
    if (!hidden || (isLocal && source.path !== loc?.file)) continue;
    const line = source.positionAt(hidden.end).line + 1;
    throw new Refusal(
      `A syntax error near ${basename(source.path)}:${line} may hide a use of '${name}'. Mend it first.`,
    );
  }
}

function warnOfUntyped(views: ProjectView[], { kind, name }: LocusSymbol): string | undefined {
  if (kind !== 'field' && kind !== 'relation') return undefined;
  const places = views.flatMap((view) =>
    view.mentioning(name).flatMap((source) =>
      view
        .namesIn(source)
        .untyped.filter((member) => member.name === name || (kind === 'relation' && member.name === `${name}Id`))
        .map(({ start }) => `${basename(source.path)}:${source.positionAt(start).line + 1}`),
    ),
  );
  const distinct = [...new Set(places)];
  const listed = distinct.slice(0, MAX_LISTED).join(', ') + (distinct.length > MAX_LISTED ? ' and more' : '');
  return listed ? `'${name}' was left on values whose type is not known. Look at ${listed}.` : undefined;
}

export function rename(viewed: Viewed, offset: number, given: string, workspace: Workspace): Renamed {
  const occurrence = renameable(viewed, offset);
  const symbol = occurrence.symbol.follows ?? occurrence.symbol;
  const name = declaredName(occurrence, given.normalize());
  if (name === symbol.name) return { edit: { changes: {} } };
  const views = viewsSeeing(symbol, viewed.view, workspace);
  refuseHiddenUses(views, symbol);
  // Plugins have not seen the renamed files, so both sides of a comparison go without them.
  const alone = ({ root, sources }: ProjectView): ProjectView => new ProjectView(root, [...sources.values()]);

  const edits = new Edits();
  edits.rename(
    usesOf(views, symbol.name, ({ key }) => key === symbol.key),
    name,
  );
  if (symbol.kind === 'entity' || symbol.kind === 'relation')
    for (const view of views) renameForeignKeys(alone(view), edits, views);

  const installed = edits.paths.find(isInstalled);
  if (installed) throw new Refusal(`'${symbol.name}' is used in node_modules, by ${basename(installed)}.`);
  const isInOneFile = edits.paths.length === 1;
  for (const view of isInOneFile ? views : workspace.viewsHolding(edits.paths, viewed.view)) {
    const harm = findHarm(alone(view), edits.applyTo(view), name);
    if (harm) throw new Refusal(`'${symbol.name}' cannot be called '${name}': ${harm}`);
  }
  const changes = [...edits.bySource].map(
    ([source, spans]) => [workspace.documents.uriOf(source.path), source.textEdits(spans)] as const,
  );
  return { edit: { changes: Object.fromEntries(changes) }, warning: warnOfUntyped(views, symbol) };
}
