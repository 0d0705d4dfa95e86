import {
  KINDS,
  type DeclarationKind,
  type DeclarationNode,
  type FileAst,
  type Loc,
  type Step,
  type UnifiedAst,
  type Workflow,
} from '../../ast/index.ts';
import { isRecord } from '../../base/index.ts';
import { alternatives, oneOf, type Reporter } from '../../diagnostics/index.ts';
import { parseFile } from '../../syntax/index.ts';
import type { VirtualAst } from '../driver/context.ts';
import { describeValue, type LoadedPlugin } from '../driver/plugins.ts';
import { PluginFailure } from '../driver/runner.ts';
import { HOOK_KINDS } from '../hook-kinds.ts';
import { DECLARATION_SHAPES, fileShape, unifiedShape } from './declaration-shapes.ts';
import { Malformed, copyOf, isLoc, list, type Shape, type Walk } from './shape.ts';

/** Where a single declaration of each kind goes in a file's AST. */
const SECTIONS = new Map<string, string>([
  ['database', 'databases'],
  ['design_system', 'designSystems'],
  ...HOOK_KINDS.filter((kind) => kind !== 'entity').map((kind): [string, string] => [kind, KINDS[kind].section]),
]);

function describePath(path: (string | number)[]): string {
  const shown = path.length > 12 ? [...path.slice(0, 8), '…'] : path;
  return (
    shown
      .map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`))
      .join('')
      .replace(/^\./, '') || 'it'
  );
}

function repair<Ast>(shape: Shape, get: () => unknown, loc: Loc, blame: string, isIntact?: Walk['isIntact']): Ast {
  try {
    return shape(get(), loc, { seen: new Set(), depth: 0, isIntact }) as Ast;
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw new PluginFailure(
      'invalid-ast',
      error.loc,
      `${blame} a malformed AST: ${describePath(error.path)} ${error.message}.`,
    );
  }
}

/** Checking after each plugin would multiply the cost, so all that had the AST in this phase are named. */
function leftBy(suspects: LoadedPlugin[]): string {
  const names = [...new Set(suspects.map(({ name }) => `'${name}'`))];
  return `Plugin ${alternatives(names)} left`;
}

/** A section that a file lacks is empty. */
export function repairFiles(files: FileAst[], suspects: LoadedPlugin[], isIntact: Walk['isIntact']): FileAst[] {
  return suspects[0] ? repair(list(fileShape), () => files, suspects[0].origin.loc, leftBy(suspects), isIntact) : files;
}

function numberSteps(steps: Step[], prefix: string): void {
  steps.forEach((step, index) => {
    step.id = `${prefix}${index + 1}`;
    if ('plugin' in step) return;
    if ('steps' in step) numberSteps(step.steps, `${step.id}.`);
    if ('elseSteps' in step) numberSteps(step.elseSteps, `${step.id}.else.`);
  });
}

export function repairUnified(unified: UnifiedAst, suspects: LoadedPlugin[], isIntact: Walk['isIntact']): UnifiedAst {
  return suspects[0]
    ? repair(unifiedShape, () => unified, suspects[0].origin.loc, leftBy(suspects), isIntact)
    : unified;
}

export function repairDeclaration(kind: DeclarationKind, node: DeclarationNode, plugin: LoadedPlugin): DeclarationNode {
  const repaired = repair<DeclarationNode>(DECLARATION_SHAPES[kind], () => node, plugin.origin.loc, leftBy([plugin]));
  if ('steps' in repaired) renumberSteps([repaired]);
  return repaired;
}

/** A step's id is its place, also after a plugin has added or moved steps. */
export function renumberSteps(workflows: Workflow[]): void {
  for (const { steps } of workflows) numberSteps(steps, '');
}

function asFile(value: unknown, loc: Loc): unknown {
  if (!isRecord(value))
    throw new Malformed(`is ${describeValue(value)}. Give a file's AST, one declaration, or Locus text`, loc);
  const copy = copyOf(value, loc);
  const kind = copy['kind'] ?? copy['type'] ?? ('fields' in copy ? 'entity' : undefined);
  if (kind === undefined && [...SECTIONS.values(), 'typeAliases', 'sourceFile'].some((section) => section in copy))
    return copy;
  if (kind === 'entity') return { databases: [{ entities: [copy] }] };
  const section = typeof kind === 'string' ? SECTIONS.get(kind) : undefined;
  if (section) return { [section]: [copy] };
  throw new Malformed(`needs a 'kind' of ${oneOf(['entity', ...SECTIONS.keys()])}`, loc);
}

/** Turns what `addVirtualAst` was given into a file. Source text is kept in `texts`, for code frames. */
export function materialize(
  { plugin, value, loc: call }: VirtualAst,
  texts: Map<string, string>,
  reporter: Reporter,
): FileAst {
  const loc = isRecord(value) && isLoc(value['loc']) ? value['loc'] : call;
  let ast: FileAst;
  if (typeof value === 'string') {
    const [file, text] = [`virtual://${plugin.name}/${texts.size + 1}.locus`, value.replace(/\r\n?/g, '\n')];
    texts.set(file, text);
    ast = parseFile(file, text, reporter).ast;
  } else ast = repair(fileShape, () => asFile(value, loc), loc, `${plugin.subject} added`);
  for (const site of ast.imports)
    reporter.report(
      'invalid-ast',
      site.loc,
      `${plugin.subject} added an import, which only a source file can have. Move it to one.`,
    );
  return ast;
}
