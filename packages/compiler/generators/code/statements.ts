import type { Action, Identifier, Pattern, Statement, Variable } from '../../ast/index.ts';
import { propertyKey } from '../escape.ts';
import { braces } from '../layout.ts';
import { asyncPrefix, condition, dynamic, expression, print, printBinding } from './expressions.ts';
import type { CodeModule } from './module.ts';
import { notABlock } from './printed.ts';

export function declaredName(module: CodeModule, node: Identifier | Variable): string {
  const binding = module.program.bindings.get(node);
  if (!binding) throw new Error(`The name '${node.name}' was not declared.`);
  return printBinding(module, binding).text;
}

function printPattern(module: CodeModule, pattern: Pattern): string {
  switch (pattern.kind) {
    case 'identifier':
      return declaredName(module, pattern);
    case 'array_pattern':
      return `[${pattern.elements.map((element) => printPattern(module, element)).join(', ')}]`;
    case 'object_pattern': {
      const parts = pattern.properties.map(({ key, value }) => {
        const bound = printPattern(module, value);
        return key === undefined || key === bound ? bound : `${propertyKey(key)}: ${bound}`;
      });
      return `{ ${parts.join(', ')} }`;
    }
    case 'default_pattern':
      return `${printPattern(module, pattern.target)} = ${dynamic(module, pattern.value).text}`;
    case 'rest_pattern':
      return `...${declaredName(module, pattern.target)}`;
  }
}

export function printParameter(module: CodeModule, pattern: Pattern): string {
  if (pattern.kind === 'default_pattern')
    return `${printParameter(module, pattern.target)} = ${expression(module, pattern.value)}`;
  return `${printPattern(module, pattern)}: ${module.dynamic}`;
}

export function printBlock(module: CodeModule, statements: Statement[]): string {
  return braces(statements.map((statement) => printStatement(module, statement)));
}

function printStatement(module: CodeModule, statement: Statement): string {
  switch (statement.kind) {
    case 'const':
    case 'let':
      return `${statement.kind} ${printParameter(module, statement.target)}${statement.value ? ` = ${expression(module, statement.value)}` : ''};`;
    case 'expression':
      return `${notABlock(print(module, statement.value))};`;
    case 'block':
      return printBlock(module, statement.body);
    case 'if': {
      const head = `if (${condition(module, statement.condition).text}) ${printBlock(module, statement.body)}`;
      const [first, ...others] = statement.elseBody ?? [];
      if (!first) return head;
      return `${head} else ${first.kind === 'if' && others.length === 0 ? printStatement(module, first) : printBlock(module, [first, ...others])}`;
    }
    case 'for':
      return `for (const ${printPattern(module, statement.target)} of ${dynamic(module, statement.list).text}) ${printBlock(module, statement.body)}`;
    case 'try': {
      const { body, error, handler, finalizer } = statement;
      const caught = handler
        ? ` catch ${error ? `(${printParameter(module, error)}) ` : ''}${printBlock(module, handler)}`
        : '';
      return `try ${printBlock(module, body)}${caught}${finalizer || !handler ? ` finally ${printBlock(module, finalizer ?? [])}` : ''}`;
    }
    case 'throw':
      return `throw ${expression(module, statement.value)};`;
    case 'return':
      return statement.value ? `return ${expression(module, statement.value)};` : 'return;';
  }
}

export function printAction(module: CodeModule, action: Action): string {
  const params = action.params.map((param) => {
    const name = declaredName(module, param);
    return param.value
      ? `${name}: ${module.dynamic} = ${expression(module, param.value)}`
      : `${name}?: ${module.dynamic}`;
  });
  const prefix = asyncPrefix(module, action);
  const result = prefix ? `Promise<${module.dynamic}>` : module.dynamic;
  return `${prefix}function ${module.action(action)}(${params.join(', ')}): ${result} ${printBlock(module, action.body)}`;
}
