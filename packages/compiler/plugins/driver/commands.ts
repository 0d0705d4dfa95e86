import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Loc } from '../../ast/index.ts';
import { LineIndex, attempt, describeCause, isRecord, library, statOf } from '../../base/index.ts';
import { BUILT_IN_TYPES, CommandSet, SchemaError, type ArgumentType, type LookUp } from '../../commands/index.ts';
import { parseJsonWithComments, placeOfError } from '../../loader/index.ts';
import { decodeText } from '../../syntax/index.ts';
import { conflict, refuse } from './capabilities.ts';
import type { LoadedPlugin } from './plugins.ts';
import { PluginFailure, type RunnerParts } from './runner.ts';

// Turns a plugin's `commands`, `argumentTypes` and the `arguments` of its step kinds into command sets.

export function collectArgumentTypes(plugins: LoadedPlugin[]): Map<string, ArgumentType> {
  const types = new Map<string, ArgumentType>();
  const owners = new Map<string, string>();
  for (const plugin of plugins) {
    for (const [name, type] of Object.entries(plugin.object['argumentTypes'] ?? {})) {
      if (!isRecord(type) || typeof type['parse'] !== 'function' || typeof type['expected'] !== 'string')
        refuse(plugin, `the argument type '${name}' must look like { expected: 'a date', parse(word) { } }`);
      if (BUILT_IN_TYPES.includes(name)) refuse(plugin, `the argument type '${name}' is built in. Choose another name`);
      const first = owners.get(name);
      if (first !== undefined) throw conflict(first, plugin, `the argument type '${name}'`);
      owners.set(name, plugin.name);
      types.set(name, type as unknown as ArgumentType);
    }
  }
  return types;
}

function wordsIn(schema: unknown): string[] {
  if (!isRecord(schema)) return [];
  const own = [schema['enum'], schema['const']].flat().filter((word) => typeof word === 'string');
  return [...own, ...[schema['anyOf'], schema['oneOf'], schema['allOf']].flat().flatMap(wordsIn)];
}

/** A kind's `arguments` may be one list of them, or its overloads, as lists or as commands. */
function asSchema(kind: string, given: unknown): unknown {
  if (typeof given === 'string' || (isRecord(given) && 'vanilla' in given)) return given;
  const isOverload = (item: unknown): boolean =>
    Array.isArray(item) || (isRecord(item) && ('arguments' in item || 'commandName' in item));
  const overloads: unknown[] = Array.isArray(given) && given.some(isOverload) ? given : [given];
  const commands = overloads.map((overload) => ({
    ...(isRecord(overload) ? overload : { arguments: overload }),
    commandName: kind,
  }));
  return { vanilla: [{ commands }] };
}

export class CommandLoader {
  readonly set: CommandSet;
  private readonly plugin: LoadedPlugin;
  private readonly parts: RunnerParts;
  private readonly documents = new Map<string, { data: unknown; text: string }>();

  constructor(plugin: LoadedPlugin, types: ReadonlyMap<string, ArgumentType>, parts: RunnerParts) {
    this.plugin = plugin;
    this.parts = parts;
    this.set = new CommandSet(types);
    for (const source of [plugin.object['commands'] ?? []].flat()) this.add(source, "its 'commands'");
  }

  addArguments(kind: string, given: unknown): void {
    this.add(asSchema(kind, given), `the 'arguments' of the step '${kind}'`);
    if (!this.set.commands.has(kind))
      refuse(this.plugin, `the 'arguments' of the step '${kind}' hold no command of that name`);
  }

  private add(source: unknown, what: string): void {
    const { plugin } = this;
    const given = source instanceof URL ? fileURLToPath(source) : source;
    const path = typeof given === 'string' ? this.locate(given) : undefined;
    const { data, text } = path === undefined ? { data: given, text: undefined } : this.read(path);
    try {
      this.set.add(data, plugin.options, this.lookUpFrom(path, data));
    } catch (error) {
      if (!(error instanceof SchemaError)) throw error;
      const member = error.path.length > 0 ? ` at ${error.path.join('.')}` : '';
      const loc = path === undefined || text === undefined ? plugin.origin.loc : this.placeOf(path, text, error);
      throw new PluginFailure(
        'plugin-load',
        loc,
        `${plugin.subject} has a mistake in ${what}${member}: ${error.message.replace(/(?<!\?)$/, '.')}`,
      );
    }
  }

  /** From the plugin's own file, else from the configuration that names it. */
  private locate(written: string): string {
    const { plugin, parts } = this;
    const config = resolve(parts.inputs.projectRoot, plugin.origin.loc.file);
    const [near = '', far = ''] = [plugin.path ?? config, config].map((file) => resolve(dirname(file), written));
    return this.exists(near) || !this.exists(far) ? near : far;
  }

  private exists(path: string): boolean {
    const { inputs } = this.parts;
    inputs.note({ kind: 'entry', path: inputs.pathOf(path) }, this.plugin.subject);
    return statOf(path) !== undefined;
  }

  private read(path: string): { data: unknown; text: string } {
    const { plugin, documents } = this;
    const { inputs, reporter } = this.parts;
    const file = inputs.pathOf(path);
    let text: string | undefined;
    try {
      inputs.note({ kind: 'file', path: file }, plugin.subject);
      text = documents.get(path)?.text ?? decodeText(inputs.file(file).bytes, file, reporter, 'invalid-config') ?? '';
      const document = documents.get(path) ?? { data: parseJsonWithComments(text), text };
      documents.set(path, document);
      return document;
    } catch (error) {
      const loc = text === undefined ? plugin.origin.loc : placeOfError(error, text, file);
      throw new PluginFailure(
        'plugin-load',
        loc,
        `${plugin.subject} cannot read ${file}: ${describeCause(error)}. Mend the file, or its path.`,
      );
    }
  }

  /** A reference that starts with a slash or a scheme is into bridge.'s own data, which is not here. */
  private lookUpFrom(path: string | undefined, data: unknown): LookUp {
    return (reference) => {
      const [file = '', pointer = ''] = reference.split('#');
      if (/^(\/|[a-z]+:)/i.test(file)) return undefined;
      const other = file && (path === undefined ? this.locate(file) : resolve(dirname(path), file));
      let schema = other === '' ? data : this.exists(other) ? this.read(other).data : undefined;
      for (const name of pointer.split('/').slice(1))
        schema = attempt((): unknown =>
          Reflect.get(schema as object, name.replaceAll('~1', '/').replaceAll('~0', '~')),
        );
      const words = wordsIn(schema);
      return words.length > 0 ? words : undefined;
    };
  }

  private placeOf(path: string, text: string, error: SchemaError): Loc {
    const { parseTree, findNodeAtLocation } = library('jsonc-parser');
    const tree = parseTree(text, [], { allowTrailingComma: true });
    const nodes = error.path.map((_, index) => tree && findNodeAtLocation(tree, error.path.slice(0, index + 1)));
    const { offset = 0, length = 1 } = nodes.findLast(Boolean) ?? {};
    return new LineIndex(text).loc(this.parts.inputs.pathOf(path), offset, offset + length);
  }
}
