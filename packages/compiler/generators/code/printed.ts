import type { CodeModule } from './module.ts';

/** What TypeScript takes an expression for. It refuses some operations on anything but `dynamic`. */
export type StaticType = 'dynamic' | 'number' | 'string' | 'boolean' | 'other';

export interface Printed {
  text: string;
  precedence: number;
  type: StaticType;
}

export const PRECEDENCE = { assignment: 1, conditional: 2, unary: 15, postfix: 16, member: 17 };

export function atom(text: string, type: StaticType = 'dynamic'): Printed {
  return { text, precedence: PRECEDENCE.member, type };
}

/** The text, in parentheses if it binds less tightly than its place needs. */
export function within({ text, precedence }: Printed, needed: number): string {
  return precedence < needed ? `(${text})` : text;
}

/** Hides the expression's type from TypeScript, unless it is one that the place accepts. */
export function loosen(module: CodeModule, printed: Printed, ...accepted: StaticType[]): Printed {
  return printed.type === 'dynamic' || accepted.includes(printed.type)
    ? printed
    : atom(`${module.helper('$loose')}(${printed.text})`);
}

/** For a place where a leading brace would open a block. */
export function notABlock({ text }: Printed): string {
  return text.startsWith('{') ? `(${text})` : text;
}
