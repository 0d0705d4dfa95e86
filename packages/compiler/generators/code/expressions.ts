import type { Arrow, Expression, Identifier, Member, NamedValue, Property, Spread } from '../../ast/index.ts';
import type { Binding } from '../../check/index.ts';
import { propertyKey, quote, templateText } from '../escape.ts';
import { printArguments, printCall } from './calls.ts';
import { valueName } from './identifiers.ts';
import type { CodeModule } from './module.ts';
import { printBinary, printUnary } from './operators.ts';
import { PRECEDENCE, atom, loosen, notABlock, within, type Printed } from './printed.ts';
import { printBlock, printParameter } from './statements.ts';

export function expression(module: CodeModule, node: Expression): string {
  return print(module, node).text;
}

export function dynamic(module: CodeModule, node: Expression): Printed {
  return loosen(module, print(module, node));
}

export function condition(module: CodeModule, node: Expression): Printed {
  return loosen(module, print(module, node), 'boolean');
}

/** An expression that a dot, a bracket or a call follows. */
export function target(module: CodeModule, node: Expression): string {
  return within(dynamic(module, node), PRECEDENCE.member);
}

export function print(module: CodeModule, node: Expression): Printed {
  switch (node.kind) {
    case 'literal': {
      const { value } = node;
      if (typeof value === 'number')
        return { text: String(value), precedence: value < 0 ? PRECEDENCE.unary : PRECEDENCE.member, type: 'number' };
      return typeof value === 'string'
        ? atom(quote(value), 'string')
        : atom(String(value), value === null ? 'other' : 'boolean');
    }
    case 'bigint':
      return atom(`${node.digits}n`, 'other');
    case 'regex':
      // As a literal, TypeScript would hold it to stricter rules than JavaScript does.
      return atom(`new ${module.helper('$js')}.RegExp(${quote(node.pattern)}, ${quote(node.flags)})`);
    case 'template': {
      const parts = node.expressions.map(
        (part, index) => `\${${expression(module, part)}}${templateText(node.texts[index + 1] ?? '')}`,
      );
      return atom(`\`${templateText(node.texts[0] ?? '')}${parts.join('')}\``, 'string');
    }
    case 'array':
      return atom(`[${node.elements.map((element) => printElement(module, element)).join(', ')}]`, 'other');
    case 'object':
      return atom(printObject(module, node.properties), 'other');
    case 'identifier':
    case 'member':
      return printReference(module, node);
    case 'index':
      return atom(
        `${target(module, node.object)}${node.optional ? '?.' : ''}[${loosen(module, print(module, node.index), 'number', 'string').text}]`,
      );
    case 'call':
      return printCall(module, node);
    case 'new': {
      const callee = target(module, node.callee);
      return atom(`new ${callee.includes('(') ? `(${callee})` : callee}(${printArguments(module, node.args)})`);
    }
    case 'arrow':
      return printArrow(module, node);
    case 'unary': {
      const operand = print(module, node.operand);
      const isAwaited = node.operator === 'await' && node.operand.kind === 'call' && operand.text.startsWith('await ');
      return isAwaited ? operand : printUnary(module, node.operator, operand);
    }
    case 'update': {
      const text = expression(module, node.target);
      return {
        text: node.prefix ? node.operator + text : text + node.operator,
        precedence: PRECEDENCE.unary,
        type: 'number',
      };
    }
    case 'binary':
      if (module.program.textualValues.has(node))
        return printTextual(module, node, node.left, node.operator, node.right);
      return printBinary(module, node.operator, print(module, node.left), print(module, node.right));
    case 'conditional': {
      const test = within(condition(module, node.condition), PRECEDENCE.conditional + 1);
      const [whenTrue, whenFalse] = [print(module, node.whenTrue), print(module, node.whenFalse)];
      // TypeScript can read `a ? (b) : c => d` as an arrow with a return type.
      const text = `${test} ? ${whenTrue.text} : ${within(whenFalse, PRECEDENCE.conditional)}`;
      return {
        text,
        precedence: PRECEDENCE.conditional,
        type: whenTrue.type === whenFalse.type ? whenTrue.type : 'other',
      };
    }
    case 'assign': {
      if (module.program.textualValues.has(node)) {
        const result = printTextual(module, node, node.target, node.operator.slice(0, -1), node.value);
        return assignment(expression(module, node.target), result.text);
      }
      const value = print(module, node.value);
      const operand =
        node.operator === '=' ? value : loosen(module, value, 'number', node.operator === '+=' ? 'string' : 'number');
      return assignment(expression(module, node.target), operand.text, node.operator);
    }
  }
}

function printTextual(
  module: CodeModule,
  node: Expression,
  left: Expression,
  operator: string,
  right: Expression,
): Printed {
  const helper = module.runtime(module.program.textualValues.get(node) ?? 'decimal');
  return loosen(
    module,
    atom(`${helper}(${expression(module, left)}, ${quote(operator)}, ${expression(module, right)})`, 'other'),
  );
}

/** Something that is assigned to, where JavaScript allows no `?.`. */
export function place(module: CodeModule, node: Expression): string {
  if (node.kind === 'index') return `${place(module, node.object)}[${dynamic(module, node.index).text}]`;
  if (node.kind !== 'member' || module.program.bindings.has(node)) return target(module, node);
  return `${place(module, node.object)}.${node.property}`;
}

export function assignment(to: string, value: string, operator = '='): Printed {
  return { text: `${to} ${operator} ${value}`, precedence: PRECEDENCE.assignment, type: 'other' };
}

export function printElement(module: CodeModule, node: Expression | Spread): string {
  return node.kind === 'spread' ? `...${dynamic(module, node.value).text}` : expression(module, node);
}

export function printObject(module: CodeModule, members: (Property | Spread | NamedValue)[]): string {
  const parts = members.map((member) => {
    if (member.kind === 'spread') return printElement(module, member);
    const key = member.kind === 'named' ? member.name : member.key;
    const text = member.kind === 'named' ? module.program.bareTexts.get(member) : undefined;
    const value = text === undefined ? expression(module, member.value) : quote(text);
    return `${typeof key === 'string' ? propertyKey(key) : `[${dynamic(module, key).text}]`}: ${value}`;
  });
  return parts.length > 0 ? `{ ${parts.join(', ')} }` : '{}';
}

function printReference(module: CodeModule, node: Identifier | Member): Printed {
  const binding = module.program.bindings.get(node);
  if (binding) return printBinding(module, binding);
  if (node.kind === 'identifier') throw new Error(`The name '${node.name}' was not resolved.`);
  const { textualValues, lenientReads } = module.program;
  const kind = textualValues.get(node);
  if (!kind)
    return atom(
      `${target(module, node.object)}${node.optional || lenientReads.has(node) ? '?.' : '.'}${node.property}`,
    );
  const converted = `${module.runtime(kind === 'time' ? 'asDate' : 'asNumber')}(${expression(module, node.object)})`;
  // The call ends any optional chain that led here, so a new one starts.
  return atom(`${module.helper('$loose')}(${converted})?.${node.property}`);
}

export function printBinding(module: CodeModule, binding: Binding): Printed {
  switch (binding.kind) {
    case 'local':
      return atom(valueName(binding.name, binding.shadows));
    case 'state':
      return atom(`${module.stateOf(binding.owner)}.${binding.variable.name}`);
    case 'setter': {
      const text = `($value: ${module.dynamic}) => (${module.stateOf(binding.owner)}.${binding.variable.name} = $value)`;
      return loosen(module, { text, precedence: PRECEDENCE.assignment, type: 'other' });
    }
    case 'action':
      return loosen(module, atom(module.action(binding.action), 'other'));
    case 'slot':
      return atom(binding.name === 'children' ? '$props.children' : `$props.$slots?.[${quote(binding.name)}]`, 'other');
    case 'global':
      return binding.name === 'undefined'
        ? atom('undefined', 'other')
        : atom(`${module.helper('$js')}.${binding.name}`);
    case 'builtin':
      if (binding.name === 'event') return atom('$event');
      return loosen(module, atom(module.runtime(binding.name === 'params' ? 'params()' : binding.name), 'other'));
    default:
      throw new Error(`A ${binding.kind} is not a value.`);
  }
}

/** `async ` if the code waits. */
export function asyncPrefix({ program }: CodeModule, code: object): string {
  return program.routines.get(code)?.waits ? 'async ' : '';
}

function printArrow(module: CodeModule, node: Arrow): Printed {
  const params = node.params.map((param) => printParameter(module, param)).join(', ');
  const body = Array.isArray(node.body) ? printBlock(module, node.body) : notABlock(print(module, node.body));
  return {
    text: `${node.async ? 'async ' : asyncPrefix(module, node)}(${params}) => ${body}`,
    precedence: PRECEDENCE.assignment,
    type: 'other',
  };
}
