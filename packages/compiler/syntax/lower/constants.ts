import type { Argument, JsonValue } from '../../ast/index.ts';

/** The value of an expression that needs no evaluation. A bare word counts as its own text. */
export function constantValue(node: Argument): JsonValue | undefined {
  switch (node.kind) {
    case 'literal':
      return node.value;
    case 'identifier':
      return node.name;
    case 'bigint':
      return Number(node.digits);
    case 'template':
      return node.expressions.length === 0 ? node.texts[0] : undefined;
    case 'unary': {
      const operand = constantValue(node.operand);
      return node.operator === '-' && typeof operand === 'number' ? 0 - operand : undefined;
    }
    case 'array':
      return constantValues(node.elements);
    case 'object': {
      const object: Record<string, JsonValue> = {};
      for (const property of node.properties) {
        const value = constantValue(property.value);
        if (property.kind === 'spread' || typeof property.key !== 'string' || value === undefined) return undefined;
        object[property.key] = value;
      }
      return object;
    }
    default:
      return undefined;
  }
}

export function constantValues(nodes: Argument[]): JsonValue[] | undefined {
  const values = nodes.map(constantValue);
  return values.every((value) => value !== undefined) ? values : undefined;
}

/** Like `constantValue`, for a place where a bare word is a name. */
export function literalValue(node: Argument): JsonValue | undefined {
  const parts =
    node.kind === 'array' ? node.elements : node.kind === 'object' ? node.properties.map(({ value }) => value) : [];
  return node.kind === 'identifier' || parts.some((part) => literalValue(part) === undefined)
    ? undefined
    : constantValue(node);
}

/** A number's digits as written. */
export function writtenNumber(node: Argument): string | undefined {
  if (node.kind === 'literal') return node.raw;
  if (node.kind === 'bigint') return node.digits;
  const digits = node.kind === 'unary' ? writtenNumber(node.operand) : undefined;
  return digits?.startsWith('-') ? digits.slice(1) : digits && `-${digits}`;
}
