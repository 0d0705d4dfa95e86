import type { Attribute, Expression, FileAst, KnownAttribute, Loc, Step, TokenCategory, TypeNode } from './nodes.ts';

export const TOKEN_CATEGORIES: readonly TokenCategory[] = ['colors', 'typography', 'spacing', 'radii', 'shadows'];

/** For what concerns a file as a whole. */
export function startOf(file: string): Loc {
  return { file, line: 1, column: 1 };
}

export function emptyFile(sourceFile: string): FileAst {
  return {
    sourceFile,
    imports: [],
    typeAliases: [],
    databases: [],
    designSystems: [],
    pages: [],
    components: [],
    stores: [],
    actions: [],
    workflows: [],
    uploads: [],
  };
}

/** The type's name, or that of its elements. */
export function baseName(type: TypeNode): string {
  return type.kind === 'list' ? type.of : type.name;
}

export function findAttribute<Kind extends KnownAttribute['kind']>(
  { attributes }: { attributes: Attribute[] },
  kind: Kind,
): Extract<KnownAttribute, { kind: Kind }> | undefined {
  return attributes.find((attribute): attribute is Extract<KnownAttribute, { kind: Kind }> => attribute.kind === kind);
}

export function stringValue(expression: Expression): string | undefined {
  return expression.kind === 'literal' && typeof expression.value === 'string' ? expression.value : undefined;
}

/** The parts of `a.b.c`, or nothing for any other expression. */
export function dottedPath(expression: Expression): string[] | undefined {
  if (expression.kind === 'identifier') return [expression.name];
  if (expression.kind !== 'member' || expression.optional) return undefined;
  return dottedPath(expression.object)?.concat(expression.property);
}

/** The steps and all those inside them, in order. */
export function allSteps(steps: Step[]): Step[] {
  return steps.flatMap((step) => [
    step,
    ...('steps' in step ? allSteps(step.steps) : []),
    ...('elseSteps' in step ? allSteps(step.elseSteps) : []),
  ]);
}
