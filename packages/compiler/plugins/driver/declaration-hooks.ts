// Calls the hooks for one declaration: `extend`, `each` and `collect`.
import { nodesOf, type DeclarationKind, type DeclarationNode, type FileAst } from '../../ast/index.ts';
import { oneOf, type Finding } from '../../diagnostics/index.ts';
import { fingerprintOfText } from '../../engine/index.ts';
import { pack, type PackedDeclaration } from '../../program/index.ts';
import type { HookKind, PluginContext } from '../api.ts';
import { HOOK_KINDS } from '../hook-kinds.ts';
import { deepFreeze, nodeJson, parse, stringify } from '../view/node-json.ts';
import { repairDeclaration } from '../view/repair.ts';
import { acceptArtifact } from './artifacts.ts';
import type { Contributions } from './context.ts';
import type { Dispatcher, Listener } from './dispatch.ts';
import type { LoadedPlugin } from './plugins.ts';
import type { Ask } from './questions.ts';
import { PluginFailure, type Runner } from './runner.ts';

/** What the calls for one declaration, or one call of `collect`, have done and read. Plugins are given by their index. */
export interface HookOutcome {
  findings: Finding[];
  lookups: [kind: HookKind, name: string][];
  artifacts: { plugin: number; path: string; content: string | Uint8Array }[];
  /** What each plugin's `each` gave, as JSON. */
  results: [plugin: number, json: string][];
  /** Set if `extend` has changed the declaration. */
  extended?: PackedDeclaration;
  /** For the doctor: a fingerprint of the declaration as each plugin's `extend` has left it. */
  versions?: [plugin: number, fingerprint: string][];
}

interface DeclarationHooksContext {
  plugins: LoadedPlugin[];
  runner: Runner;
  dispatcher: Dispatcher;
  ask: Ask;
  contributions: Contributions;
  contextOf: (plugin: LoadedPlugin) => PluginContext;
}

type Calls<Result = void> = Generator<unknown, Result>;

const FROZEN = /not extensible|read only property|Cannot delete property/;

function emptyOutcome(): HookOutcome {
  return { findings: [], lookups: [], artifacts: [], results: [] };
}

/** A result is stored, and has to come back as it was. */
function resultJson(result: unknown, { plugin, activity }: Listener): string {
  const refuse = (what: string): never => {
    const problem = `${plugin.subject} returned ${what} from ${activity.hook}.`;
    throw new PluginFailure('plugin-failed', activity.loc, `${problem} Return plain data, such as JSON can hold.`);
  };
  try {
    return stringify(result, function onlyPlain(this: Record<string, unknown>, key, value: unknown) {
      const given = this[key];
      if (['function', 'symbol', 'bigint'].includes(typeof given)) refuse(`a ${typeof given}`);
      if (typeof given === 'number' && !Number.isFinite(given)) refuse(String(given));
      const type = typeof given === 'object' && given ? Object.prototype.toString.call(given).slice(8, -1) : 'Object';
      return type === 'Object' || type === 'Array' ? value : refuse(`a ${type}`);
    });
  } catch (error) {
    if (error instanceof PluginFailure) throw error;
    return refuse('data that contains itself');
  }
}

export class DeclarationHooks {
  private readonly around: DeclarationHooksContext;
  /** What has been looked up in this phase. The nodes are frozen, so all calls can share them. */
  private readonly found = new Map<string, unknown>();
  /** The declaration that the hooks have now, for a message. */
  private current = '';

  constructor(around: DeclarationHooksContext) {
    this.around = around;
  }

  extend(kind: HookKind, declarations: string[]): Promise<HookOutcome[]> {
    return this.forAll(declarations, (json, outcome) => this.extendCalls(kind, json, outcome));
  }

  each(kind: HookKind, declarations: string[]): Promise<HookOutcome[]> {
    return this.forAll(declarations, (json, outcome) => this.eachCalls(kind, json, outcome));
  }

  /** `results` is JSON. */
  collect(plugin: number, results: string): Promise<HookOutcome[]> {
    return this.forAll([results], (json, outcome) => this.collectCalls(plugin, json, outcome));
  }

  /** Extends, in place, the declarations that a plugin has added. Gives what the hooks have looked up. */
  async extendVirtual(file: FileAst): Promise<HookOutcome['lookups']> {
    const kinds = HOOK_KINDS.filter((kind) => this.around.dispatcher.listeners(`extend.${kind}`).length > 0);
    const outcomes =
      kinds.length > 0 ? await this.forAll(kinds, (kind, outcome) => this.virtualCalls(kind, file, outcome)) : [];
    for (const finding of outcomes.flatMap(({ findings }) => findings))
      this.around.runner.parts.reporter.findings.push(finding);
    return outcomes.flatMap(({ lookups }) => lookups);
  }

  private async forAll<Input>(
    inputs: Input[],
    callsFor: (input: Input, outcome: HookOutcome) => Calls,
  ): Promise<HookOutcome[]> {
    const { runner, contributions } = this.around;
    const { findings } = runner.parts.reporter;
    const outcomes: HookOutcome[] = [];
    function* allCalls(): Calls {
      for (const input of inputs) {
        const outcome = emptyOutcome();
        const reported = findings.length;
        yield* callsFor(input, outcome);
        outcome.findings = findings.splice(reported);
        outcomes.push(outcome);
      }
    }
    this.current = '';
    this.found.clear();
    contributions.isInDeclarationHook = true;
    try {
      await runner.drive(allCalls());
    } catch (error) {
      throw error instanceof PluginFailure && this.current ? this.withDeclaration(error) : error;
    } finally {
      contributions.isInDeclarationHook = false;
    }
    return outcomes;
  }

  private *extendCalls(kind: HookKind, json: string, outcome: HookOutcome): Calls {
    const node = yield* this.extendNode(kind, parse(json) as DeclarationNode, outcome);
    const extended = nodeJson(node);
    if (extended !== json) outcome.extended = pack<DeclarationKind>(kind, node, extended);
  }

  private *virtualCalls(kind: HookKind, file: FileAst, outcome: HookOutcome): Calls {
    const lists: DeclarationNode[][] =
      kind === 'entity' ? file.databases.map(({ entities }) => entities) : [nodesOf(file, kind)];
    for (const list of lists)
      for (const [index, node] of list.entries()) list[index] = yield* this.extendNode(kind, node, outcome);
  }

  private *eachCalls(kind: HookKind, json: string, outcome: HookOutcome): Calls {
    const node = deepFreeze(parse(json) as DeclarationNode);
    this.current = `the ${kind} '${node.name}'`;
    for (const listener of this.around.dispatcher.listeners(`each.${kind}`)) {
      const result: unknown = yield this.call(listener, node, outcome);
      if (result !== undefined) outcome.results.push([this.indexOf(listener.plugin), resultJson(result, listener)]);
    }
  }

  private *collectCalls(plugin: number, json: string, outcome: HookOutcome): Calls {
    for (const listener of this.around.dispatcher.listeners('collect'))
      if (this.indexOf(listener.plugin) === plugin) yield this.call(listener, parse(json), outcome);
  }

  private withDeclaration({ finding: { rule, loc, message, thrown } }: PluginFailure): PluginFailure {
    const advice = FROZEN.test(message)
      ? " Only 'extend' can change a declaration, and only the one that it is given."
      : '';
    return new PluginFailure(
      rule,
      loc,
      `${message.replace(/(?<![.!?])$/, '.')} It had ${this.current}.${advice}`,
      thrown,
    );
  }

  /** Each plugin gets a declaration that is whole, whatever loose forms the one before it has used. */
  private *extendNode(kind: HookKind, given: DeclarationNode, outcome: HookOutcome): Calls<DeclarationNode> {
    let node = given;
    this.current = `the ${kind} '${node.name}'`;
    for (const listener of this.around.dispatcher.listeners(`extend.${kind}`)) {
      yield this.call(listener, node, outcome);
      node = repairDeclaration(kind, node, listener.plugin);
      if (this.around.runner.parts.limits.measureMemory)
        (outcome.versions ??= []).push([this.indexOf(listener.plugin), fingerprintOfText(nodeJson(node))]);
    }
    return node;
  }

  private indexOf(plugin: LoadedPlugin): number {
    return this.around.plugins.indexOf(plugin);
  }

  private call(listener: Listener, argument: unknown, outcome: HookOutcome): unknown {
    const { handler, activity, usage } = listener;
    const context = this.contextFor(listener, outcome);
    return this.around.runner.run(activity, () => handler.call(argument, context), usage);
  }

  private contextFor({ plugin, activity: { hook } }: Listener, outcome: HookOutcome): object {
    const { runner, ask, contextOf } = this.around;
    const isExtending = hook.startsWith('extend');
    const unavailable = (name: string, advice: string) => (): never => {
      throw new Error(`ctx.${name}() cannot be called here. ${advice}`);
    };
    const writeArtifact = (path: unknown, content: unknown): void => {
      const artifact = acceptArtifact(plugin, path, content, () => runner.caller(plugin.origin.loc));
      const index = this.indexOf(plugin);
      const earlier = outcome.artifacts.findIndex((one) => one.plugin === index && one.path === artifact.path);
      outcome.artifacts[earlier < 0 ? outcome.artifacts.length : earlier] = { plugin: index, ...artifact };
    };
    const lookup = (kind: HookKind, name: unknown): unknown => {
      if (!HOOK_KINDS.includes(kind) || typeof name !== 'string')
        throw new TypeError(`ctx.lookup() takes a kind, which is ${oneOf(HOOK_KINDS)}, and a name.`);
      outcome.lookups.push([kind, name]);
      const key = `${kind} ${name}`;
      if (!this.found.has(key)) {
        const json = ask('declaration', kind, name, isExtending ? 'written' : 'checked');
        this.found.set(key, json && deepFreeze(parse(json)));
      }
      return this.found.get(key);
    };
    return {
      ...contextOf(plugin),
      lookup,
      writeArtifact: isExtending ? unavailable('writeArtifact', "Write it in 'each'.") : writeArtifact,
      addVirtualAst: unavailable('addVirtualAst', "Add it in a hook for the whole program, such as 'buildStart'."),
      registerGenerator: unavailable('registerGenerator', "Call ctx.writeArtifact() in 'each' or 'collect'."),
    };
  }
}
