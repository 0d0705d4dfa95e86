import { describeCause } from '../base/index.ts';
import { nearest } from '../diagnostics/index.ts';
import type { Argument, CommandSet, Overload, Overloads } from './command-set.ts';
import { Reading, type Expectation, type Read } from './reading.ts';
import { SELECTOR, readSelector } from './selector.ts';
import type { CommandProblem, ParsedCommand } from './types.ts';
import { SIMPLE_TYPES } from './values.ts';

const MAX_NESTING = 32;

export const END: Expectation = { label: 'the end of the command' };

type Item = Read & { argument: Argument };

interface Sequence {
  items: Item[];
  end: number;
}

/** A command's arguments, from where they start. */
interface Call {
  name: string;
  overload: Overload;
  /** Whether it has to use up the text. A subcommand need not. */
  isWhole: boolean;
  depth: number;
  deadEnds: Set<string>;
}

function collect({ items, end }: Sequence, { arguments: declared }: Overload): Read<ParsedCommand> {
  const fields = new Map<string, unknown>();
  for (const { argumentName: name } of items.map(({ argument }) => argument)) {
    if (!name || fields.has(name)) continue;
    const values = items.filter(({ argument }) => argument.argumentName === name).map(({ value }) => value);
    const [first, ...others] = declared.filter(({ argumentName }) => argumentName === name);
    fields.set(name, others.length > 0 || first?.allowMultiple ? values : values[0]);
  }
  const value = { args: items.map((item) => item.value), fields: Object.fromEntries(fields) };
  return { value, end, warnings: items.flatMap(({ warnings = [] }) => warnings) };
}

/** Reads one command. Each attempt that fails notes what it expected, which gives both errors and suggestions. */
export class Matcher {
  readonly reading: Reading;
  private readonly set: CommandSet;
  /** For suggestions no overload may succeed, so that every one is tried. */
  private readonly exhausts: boolean;
  private readonly nested = new Map<string, Read | undefined>();

  constructor(set: CommandSet, text: string, exhausts = false) {
    this.set = set;
    this.reading = new Reading(text);
    this.exhausts = exhausts;
  }

  /** The first overload that fits wins. Of subcommands, the one that reads the most. */
  call(
    name: string,
    overloads: Overload[],
    at: number,
    isWhole: boolean,
    depth: number,
  ): Read<ParsedCommand> | undefined {
    let best: Read<ParsedCommand> | undefined;
    for (const overload of overloads) {
      const sequence = this.sequence({ name, overload, isWhole, depth, deadEnds: new Set() }, 0, at);
      if (sequence && sequence.end > (best?.end ?? -1)) best = collect(sequence, overload);
      if (best && isWhole) break;
    }
    return best;
  }

  private sequence(call: Call, index: number, from: number): Sequence | undefined {
    const { reading } = this;
    const declared = call.overload.arguments;
    const argument = declared[index];
    if (!argument) {
      const at = reading.afterSpaces(from);
      return !call.isWhole || (at === reading.text.length && !this.exhausts)
        ? { items: [], end: from }
        : reading.expect(at, END);
    }
    if (call.deadEnds.has(`${index} ${from}`)) return undefined;
    const items: Item[] = [];
    do {
      const read = this.argument(call, argument, reading.afterSpaces(items.at(-1)?.end ?? from));
      if (!read) break;
      items.push({ ...read, argument });
    } while (argument.allowMultiple);
    // A repeated argument gives words back until what follows it fits.
    for (let last = items.at(-1); last; items.pop(), last = items.at(-1)) {
      const rest = this.sequence(call, index + 1, last.end);
      if (rest) return { items: [...items, ...rest.items], end: rest.end };
    }
    call.deadEnds.add(`${index} ${from}`);
    const mayEnd = declared.slice(0, index + 1).some(({ isOptional }) => isOptional);
    return mayEnd ? this.sequence(call, declared.length, from) : undefined;
  }

  private argument(call: Call, argument: Argument, at: number): Read | undefined {
    const { reading, set } = this;
    if (argument.type === 'command') return this.inner(set.commands, at, call, true);
    if (argument.type === 'subcommand') return this.inner(set.subcommands.get(call.name), at, call, false);
    const read = this.value(argument, at, false);
    if (!read || argument.type === 'coordinate' || reading.match(/\S/y, read.end) === undefined) return read;
    return reading.expect(read.end, { label: 'a space' });
  }

  private inner(known: Overloads | undefined, at: number, outer: Call, isWhole: boolean): Read | undefined {
    const { reading, nested } = this;
    const name = reading.match(/\S+/y, at) ?? '';
    const overloads = known?.get(name);
    if (outer.depth >= MAX_NESTING)
      return reading.expect(at, { label: `at most ${MAX_NESTING} commands inside each other` });
    if (!overloads) {
      for (const [word, [first]] of known ?? [])
        reading.expect(at, { label: `'${word}'`, words: [word], isClosed: true, description: first?.description });
      return known?.size ? undefined : reading.expect(at, { label: `a subcommand, of which '${outer.name}' has none` });
    }
    const key = `${at} ${isWhole || outer.name}`;
    if (!nested.has(key)) {
      const read = this.call(isWhole ? name : outer.name, overloads, at + name.length, isWhole, outer.depth + 1);
      nested.set(key, read && { ...read, value: { command: name, ...read.value } });
    }
    return nested.get(key);
  }

  private value(argument: Argument, at: number, isInside: boolean): Read | undefined {
    const { reading, set } = this;
    const { type, argumentName: name, description, additionalData: { values } = {}, known } = argument;
    const [simple, added] = [SIMPLE_TYPES.get(type), set.types.get(type)];
    const word = reading.word(at, isInside);
    const fail = (expectation: Expectation): undefined =>
      reading.expect(at, {
        ...expectation,
        label: name && !expectation.isClosed ? `${expectation.label} for '${name}'` : expectation.label,
        words: known ?? expectation.words,
        description,
      });
    if (values && !values.includes(word?.value ?? '\n')) return fail({ label: '', words: values, isClosed: true });
    if (added) {
      try {
        const value = word && added.parse(word.value);
        if (word && value !== undefined) return { value: JSON.parse(JSON.stringify(value)), end: word.end };
      } catch (error) {
        return fail({ label: `${added.expected} (${describeCause(error)})`, words: added.suggestions });
      }
      return fail({ label: added.expected, words: added.suggestions });
    }
    if (!simple)
      return (
        readSelector(reading, at, set.selectorArguments, (filter, start) =>
          isInside ? undefined : this.value(filter, start, true),
        ) ?? fail(SELECTOR)
      );
    const read = simple.read({ reading, at, isInside, name }) ?? fail(simple);
    return read && word && known && !known.includes(word.value)
      ? { ...read, warnings: [unknownWord(word, at, known)] }
      : read;
  }
}

function unknownWord({ value, end }: Read<string>, offset: number, known: string[]): CommandProblem {
  const suggestion = nearest(value, known);
  const advice = suggestion ? `Did you mean '${suggestion}'?` : 'Check it, or add it to the schema.';
  return { offset, length: end - offset, suggestion, message: `'${value}' is not one of the known values. ${advice}` };
}
