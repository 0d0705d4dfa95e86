import {
  allSteps,
  nodesOf,
  type Entity,
  type Reference,
  type RunStep,
  type Workflow,
} from '../../compiler/ast/index.ts';
import { codeNodesOf, triggerBinding, type CheckedCode, type PlainKind } from '../../compiler/check/index.ts';
import { walk, type Node } from '../syntax/nodes.ts';
import type { Source } from '../syntax/source.ts';
import { annotationSymbol } from './built-ins.ts';
import type { Catalogue } from './catalogue.ts';
import { observe } from './checks.ts';
import { codeObserver } from './code-names.ts';
import { Collector } from './collector.ts';
import type { FileNames, LocusSymbol } from './symbol.ts';

/** The names whose meaning follows from where they stand. */
function symbolByPlace({ kind, field, parent }: Node, name: string, catalogue: Catalogue): LocusSymbol | undefined {
  if (kind === 'annotation_name') return annotationSymbol(name.slice(1));
  if (field === 'entity') return catalogue.entityNamed(name);
  if (field === 'kind' && parent?.kind.endsWith('_step')) return catalogue.step(name);
  if (field !== 'name') return undefined;
  if (parent?.kind === 'legacy_annotation') return annotationSymbol(name);
  return parent?.kind === 'type' ? catalogue.typeNamed(name) : undefined;
}

function collectEntity(collector: Collector, catalogue: Catalogue, entity: Entity): void {
  const { tables } = catalogue.program.model;
  const table = tables.get(entity.name);
  const own = catalogue.declared('entity', entity);
  // The table of a duplicate is that of the first.
  if (!table || catalogue.entity(table).key !== own.key) return void collector.addName(entity.loc, own, true);
  collector.addName(entity.loc, catalogue.entity(table), true);
  for (const { name, loc } of [...entity.fields, ...entity.relations])
    collector.addName(loc, catalogue.member(table, name), true);
  for (const { target, inverse, inverseLoc } of entity.relations) {
    const other = tables.get(target);
    if (other && inverse && inverseLoc) collector.addName(inverseLoc, catalogue.member(other, inverse));
  }
}

function collectWorkflow(
  collector: Collector,
  catalogue: Catalogue,
  workflow: Workflow,
  checked: CheckedCode,
  firstOwn: number,
): void {
  const runs = allSteps(workflow.steps).filter((step): step is RunStep => 'action' in step);
  const sites: (RunStep | Reference)[] = [...runs, ...workflow.onError, ...workflow.onFailure];
  for (const site of sites) {
    const action = checked.stepActions.get(site);
    if (!action) continue;
    const node = collector.source.nodeAt(site.loc);
    const [last, first] =
      node.kind === 'path' ? node.children.filter(({ kind }) => kind === 'identifier').reverse() : [node];
    const owner = checked.owners.get(action);
    if (first && owner) collector.add(first, catalogue.owner(owner));
    if (last) collector.add(last, catalogue.action(action));
  }
  const binding = triggerBinding(workflow);
  const bound = workflow.input.find(({ name }) => name === binding);
  const key = bound && catalogue.declared('constant', bound).key;
  for (const { symbol } of collector.names.occurrences.slice(firstOwn))
    if (symbol.key === key) symbol.whyFixed = 'The trigger binds it.';
}

/** Finds what each name in a file stands for. */
export function collectNames(source: Source, catalogue: Catalogue): FileNames {
  const collector = new Collector(source);
  const { ast } = source;
  const declare = (node: Reference, symbol: LocusSymbol): boolean => collector.addName(node.loc, symbol, true);
  const withoutCode: Record<PlainKind, () => void> = {
    type: () => ast.typeAliases.forEach((alias) => declare(alias, catalogue.alias(alias))),
    upload: () => ast.uploads.forEach((upload) => declare(upload, catalogue.declared('upload', upload))),
    entity: () => nodesOf(ast, 'entity').forEach((entity) => collectEntity(collector, catalogue, entity)),
  };
  for (const collectKind of Object.values(withoutCode)) collectKind();
  const observer = codeObserver(collector, catalogue);
  for (const declaration of codeNodesOf(ast)) {
    const firstOwn = collector.names.occurrences.length;
    const checked = observe(catalogue.program, declaration, observer);
    if (!('type' in declaration)) declare(declaration, catalogue.action(declaration));
    else if (declaration.type !== 'workflow') declare(declaration, catalogue.owner(declaration));
    else {
      declare(declaration, catalogue.declared('workflow', declaration));
      collectWorkflow(collector, catalogue, declaration, checked, firstOwn);
    }
  }
  walk(source.root, (node) => {
    if (node.children.length === 0) collector.add(node, symbolByPlace(node, collector.nameOf(node), catalogue));
  });
  return collector.names;
}
