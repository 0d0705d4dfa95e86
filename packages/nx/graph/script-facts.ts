import type { Node } from '@babel/types';
import { attempt, isRecord } from '../../compiler/base/index.ts';
import { keyOf, parseScript, textOf, unwrapped } from '../../compiler/loader/index.ts';

/** What can be told about a configuration or a plugin without running it. The build checks that nothing was missed. */
export interface ScriptFacts {
  imports: { specifier: string; asRequire: boolean }[];
  /** Strings that stand where a plugin could be named. */
  names: { text: string; inList: boolean }[];
  /** From `inputs: { files, env }`. `ofPlugins` has the files where that stands beside a `name`, or in a class. */
  declared: { files: string[]; ofPlugins: string[]; env: string[] };
  /** The paths of command schemas. */
  schemas: string[];
  assets: AssetFacts;
  cacheable: boolean;
}

/** From a configuration's `assets`, and a plugin's `pipelines`. */
export interface AssetFacts {
  keys: string[];
  roots: string[];
  sources: string[];
  /** Strings that could name a pipeline's module. */
  modules: string[];
}

interface Place {
  /** Under a key other than `plugins`, so among options or inside an inline plugin. */
  aside: boolean;
  inList: boolean;
  /** Whether the node is a member of what looks like a plugin. */
  inPlugin: boolean;
  /** Under a key that can name a command schema. */
  inCommands: boolean;
  /** The keys on the way here, from `assets` or `pipelines` on. */
  assetKeys: string[];
}

export function noFacts(): ScriptFacts {
  return {
    imports: [],
    names: [],
    declared: { files: [], ofPlugins: [], env: [] },
    schemas: [],
    assets: { keys: [], roots: [], sources: [], modules: [] },
    cacheable: true,
  };
}

function isNode(value: unknown): value is Node {
  return isRecord(value) && typeof value['type'] === 'string';
}

/** The compiler takes a sum of texts, and each branch of a choice, for a written name too. */
function specifiersIn(source: Node | null | undefined): string[] {
  const node = source && unwrapped(source);
  if (node?.type === 'ConditionalExpression') return [node.consequent, node.alternate].flatMap(specifiersIn);
  if (node?.type === 'BinaryExpression' && node.operator === '+')
    return specifiersIn(node.left).flatMap((start) => specifiersIn(node.right).map((end) => start + end));
  return [textOf(node) ?? []].flat();
}

function importsOf(node: Node): ScriptFacts['imports'] {
  const found = (source: Node | null | undefined, asRequire: boolean): ScriptFacts['imports'] =>
    specifiersIn(source).map((specifier) => ({ specifier, asRequire }));
  if ('source' in node) return found(node.source, false);
  if (node.type === 'TSExternalModuleReference') return found(node.expression, true);
  if (node.type !== 'CallExpression') return [];
  const { callee } = node;
  const base = callee.type === 'MemberExpression' ? callee.object : callee;
  return callee.type === 'Import' || (base.type === 'Identifier' && base.name === 'require')
    ? found(node.arguments[0], callee.type !== 'Import')
    : [];
}

function readDeclared(value: Node, isOfPlugin: boolean, { declared }: ScriptFacts): void {
  for (const property of value.type === 'ObjectExpression' ? value.properties : []) {
    const [key, list] = [keyOf(property), property.type === 'ObjectProperty' ? unwrapped(property.value) : undefined];
    if ((key === 'files' || key === 'env') && list?.type === 'ArrayExpression')
      declared[key === 'files' && isOfPlugin ? 'ofPlugins' : key].push(
        ...list.elements.flatMap((item) => textOf(item) || []),
      );
  }
}

/** A minifier writes `!1`. */
function isFalse(value: Node | undefined): boolean {
  if (value?.type === 'BooleanLiteral') return !value.value;
  return (
    value?.type === 'UnaryExpression' &&
    value.operator === '!' &&
    value.argument.type === 'NumericLiteral' &&
    value.argument.value === 1
  );
}

function keysBelow(keys: string[], key: string | undefined): string[] {
  return key !== undefined && (keys.length > 0 || key === 'assets' || key === 'pipelines') ? [...keys, key] : keys;
}

function readAssetText([top, ...keys]: string[], text: string, { assets }: ScriptFacts): void {
  if (top === 'pipelines' || keys[0] === 'plugins') assets.modules.push(text);
  else if (keys[0] === 'roots') assets.roots.push(text);
  else if (keys.at(-1) === 'source') assets.sources.push(text);
}

function visit(node: Node, place: Place, facts: ScriptFacts): void {
  if (('importKind' in node && node.importKind === 'type') || ('exportKind' in node && node.exportKind === 'type'))
    return;
  const [imported, text, key] = [importsOf(node), textOf(node), keyOf(node)];
  if (imported.length > 0) return void facts.imports.push(...imported);
  if (text && !place.aside) facts.names.push({ text, inList: place.inList });
  const value =
    (node.type === 'ObjectProperty' || node.type === 'ClassProperty') && node.value ? unwrapped(node.value) : undefined;
  if (key === 'inputs' && value) readDeclared(value, place.inPlugin, facts);
  if (text && place.inCommands && /\.jsonc?(#|$)/.test(text)) facts.schemas.push(text);
  if (text && place.assetKeys.length > 0) readAssetText(place.assetKeys, text, facts);
  if (key !== undefined && place.assetKeys.join() === 'assets') facts.assets.keys.push(key);
  if (key === 'cacheable' && isFalse(value)) facts.cacheable = false;

  const inner = {
    aside: place.aside || (key !== undefined && key !== 'plugins'),
    inList: place.inList || node.type === 'ArrayExpression',
    inPlugin:
      node.type === 'ClassBody' ||
      (node.type === 'ObjectExpression' && node.properties.some((member) => keyOf(member) === 'name')),
    inCommands: place.inCommands || key === 'commands' || key === 'arguments',
    assetKeys: keysBelow(place.assetKeys, key),
  };
  for (const [name, member] of Object.entries(node)) {
    if (name !== 'key') for (const child of [member as unknown].flat().filter(isNode)) visit(child, inner, facts);
  }
}

export function readScript(path: string, text: string): ScriptFacts {
  const facts = noFacts();
  const program = parseScript(path, text);
  // Nesting that is deep enough can exhaust the stack.
  if (program)
    attempt(() =>
      visit(program, { aside: false, inList: false, inPlugin: false, inCommands: false, assetKeys: [] }, facts),
    );
  return facts;
}

/** The same for a configuration in JSON or YAML. */
export function readData(data: unknown): ScriptFacts {
  const strings = (value: unknown): string[] =>
    Array.isArray(value) ? value.flatMap(strings) : typeof value === 'string' && value !== '' ? [value] : [];
  const { plugins, inputs } = isRecord(data) ? data : { plugins: data, inputs: undefined };
  const { files, env } = isRecord(inputs) ? inputs : {};
  const facts = noFacts();
  const walk = (value: unknown, keys: string[]): void => {
    if (typeof value === 'string' && keys.length > 0) readAssetText(keys, value, facts);
    else if (Array.isArray(value)) for (const item of value) walk(item, keys);
    else if (isRecord(value)) for (const [key, member] of Object.entries(value)) walk(member, keysBelow(keys, key));
  };
  walk(data, []);
  if (isRecord(data) && isRecord(data['assets'])) facts.assets.keys = Object.keys(data['assets']);
  return {
    ...facts,
    names: strings(plugins).map((text) => ({ text, inList: true })),
    schemas: [plugins].flat().flatMap((plugin) => (isRecord(plugin) ? strings(plugin['commands']) : [])),
    declared: { files: strings(files), ofPlugins: [], env: strings(env) },
    cacheable: !isRecord(data) || data['cacheable'] !== false,
  };
}
