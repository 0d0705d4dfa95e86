// Calls the hooks for the whole program, from `onParseStart` to the generators.
import { isRecord } from '../../base/index.ts';
import type { ProgramPatch } from '../../program/index.ts';
import type { GenerateResult } from '../api.ts';
import { withLazyMembers } from '../view/lazy-members.ts';
import { stringify } from '../view/node-json.ts';
import { ProgramView, type ViewContext } from '../view/program-view.ts';
import { materialize } from '../view/repair.ts';
import type { ArtifactSet, GeneratedFiles, WrittenArtifact } from './artifacts.ts';
import type { Contributions } from './context.ts';
import type { DeclarationHooks } from './declaration-hooks.ts';
import type { Dispatcher, HookCall, Listener } from './dispatch.ts';
import { describeValue, type LoadedPlugin } from './plugins.ts';
import type { ProgramRead } from './questions.ts';
import { PluginFailure, type Runner } from './runner.ts';

interface ProgramHooksContext extends Pick<ViewContext, 'ask' | 'forCompiler'> {
  runner: Runner;
  dispatcher: Dispatcher;
  contributions: Contributions;
  artifacts: ArtifactSet;
  declarationHooks: DeclarationHooks;
}

/** What `onAfterGenerate` has read of its result. `paths` is set if it has seen which files there are. */
export interface OutputReads {
  paths?: string[];
  meta: boolean;
}

export interface AfterGenerate {
  written: WrittenArtifact[];
  read: OutputReads;
}

/** A plugin that has read so many files is likely to read all, and each question to another thread takes its time. */
const MAX_SINGLE_READS = 200;
const FILE_HOOKS = ['onFileParsed', 'onParseComplete'];
const WORKFLOW_HOOKS = ['onWorkflowParse', 'onWorkflowValidate'];

export class ProgramHooks {
  /** The sources of the virtual ASTs that were given as text, for code frames. */
  readonly texts = new Map<string, string>();
  /** For each part of the build that has been read, the subjects of the plugins that read it. */
  readonly reads = new Map<ProgramRead, Set<string>>();
  validations: Listener[] = [];
  private readonly around: ProgramHooksContext;
  private readonly view: ProgramView;
  private lastPatch = '';
  private hasReadMeta = false;

  constructor(around: ProgramHooksContext) {
    const { ask, forCompiler, runner } = around;
    const onRead = (what: ProgramRead): void => this.noteRead(what, runner.activity?.subject);
    this.around = around;
    this.view = new ProgramView({ ask, forCompiler, onRead, projectLoc: runner.parts.reporter.projectLoc });
  }

  /** Whether a hook gets some of the program before the assets are built. */
  get runBeforeAssets(): boolean {
    return (
      this.having('onParseStart', ...FILE_HOOKS, ...WORKFLOW_HOOKS, 'onValidate').length + this.validations.length > 0
    );
  }

  /** Whether plugin code runs after the assets are built, as far as is known now. */
  get runAfterAssets(): boolean {
    const generators = this.around.contributions.generators ?? [];
    return this.having('onBeforeGenerate', 'onAfterGenerate', 'buildEnd').length + generators.length > 0;
  }

  /** From the file hooks to `onValidate`. With a syntax error the program has gaps, so nothing is asked to judge it. */
  async analyse(isWhole: boolean): Promise<ProgramPatch> {
    await this.callFileHooks();
    this.view.mergeFiles(this.having(...FILE_HOOKS));
    await this.settle([]);
    if (isWhole) await this.validate();
    const patch = this.view.patch();
    this.lastPatch = describePatch(patch);
    return patch;
  }

  /** Gives a patch, in place of the first, if the plugins have changed the program again. */
  async beforeGenerate(): Promise<ProgramPatch | undefined> {
    const { dispatcher, contributions } = this.around;
    const listeners = this.having('onBeforeGenerate');
    if (listeners.length > 0) {
      await dispatcher.call('onBeforeGenerate', [this.view.unified]);
      await this.settle(listeners);
    }
    contributions.virtualAsts = undefined;
    const patch = listeners.length > 0 ? this.view.patch() : undefined;
    return patch && describePatch(patch) !== this.lastPatch ? patch : undefined;
  }

  async afterGenerate(): Promise<AfterGenerate> {
    const { artifacts, contributions, dispatcher } = this.around;
    artifacts.noteGenerating();
    const result = this.lazyResult();
    await dispatcher.call('onAfterGenerate', [result], (plugin) => {
      if (artifacts.hasGenerated) artifacts.takeChanges(plugin, result.artifacts);
    });
    const generators = contributions.generators ?? [];
    contributions.generators = undefined;
    for (const generator of generators) {
      const { plugin, activity } = generator;
      const files: unknown = (await dispatcher.invoke(generator, [this.view.unified])) ?? {};
      if (!isRecord(files))
        throw new PluginFailure(
          'invalid-artifact',
          activity.loc,
          `${plugin.subject} got ${describeValue(files)} from its ${activity.hook}. Return an object of paths and contents.`,
        );
      for (const [path, content] of files instanceof Map ? files : Object.entries(files))
        artifacts.write(plugin, path, content, () => activity.loc);
    }
    contributions.artifacts = undefined;
    const readPaths = artifacts.hasGenerated ? [...artifacts.read.keys()] : undefined;
    return { written: artifacts.changes(), read: { paths: readPaths, meta: this.hasReadMeta } };
  }

  private lazyResult(): GenerateResult {
    const { artifacts, ask, forCompiler, runner } = this.around;
    const values: Partial<GenerateResult> = {};
    return withLazyMembers<GenerateResult>({}, ['artifacts', 'meta'], values, (member) => {
      this.noteRead('outputs', runner.activity?.subject);
      if (member in values) return;
      if (member === 'meta') {
        this.hasReadMeta = true;
        values.meta = ask('meta');
      } else {
        forCompiler(() => artifacts.addGenerated(this.generatedFiles()));
        values.artifacts = artifacts.view as GenerateResult['artifacts'];
      }
    });
  }

  private generatedFiles(): GeneratedFiles {
    const { ask } = this.around;
    const paths = ask('outputPaths');
    let askedCount = 0;
    let all: Map<string, string | Uint8Array | undefined> | undefined;
    return {
      paths,
      contentOf(path) {
        if (!all && ++askedCount > MAX_SINGLE_READS) {
          const contents = ask('outputs', paths);
          all = new Map(paths.map((one, index) => [one, contents[index]]));
        }
        return (all ? all.get(path) : ask('outputs', [path])[0]) ?? '';
      },
    };
  }

  private async callFileHooks(): Promise<void> {
    const { dispatcher, ask } = this.around;
    const [starting, parsed] = [this.having('onParseStart'), this.having('onFileParsed')];
    const all = [...starting, ...this.having(...FILE_HOOKS)];
    if (all.length === 0) return;
    for (const { subject } of all) this.noteRead('files', subject);
    for (const { subject } of starting) this.noteRead('texts', subject);
    const files = ask('files');
    const texts = starting.length > 0 ? ask('texts') : [];
    const asts = this.view.fileAsts(files.map(({ path }) => path));
    const calls: HookCall[] = [];
    files.forEach(({ path, isWhole }, index) => {
      if (starting.length > 0) calls.push(['onParseStart', [path, texts[index]]]);
      if (isWhole && parsed.length > 0) calls.push(['onFileParsed', [path, asts[index]]]);
    });
    calls.push(['onParseComplete', [asts]]);
    await dispatcher.callInTurn(calls);
  }

  private async validate(): Promise<void> {
    const { dispatcher } = this.around;
    const { unified } = this.view;
    const ofWorkflows = this.having(...WORKFLOW_HOOKS);
    if (ofWorkflows.length > 0) {
      const calls = unified.workflows.flatMap((workflow) => WORKFLOW_HOOKS.map((hook): HookCall => [hook, [workflow]]));
      this.reads.set('workflows', new Set(ofWorkflows.map(({ subject }) => subject)));
      await dispatcher.callInTurn(calls);
    }
    await dispatcher.call('onValidate', [unified]);
    for (const validation of this.validations) await dispatcher.invoke(validation, [unified]);
    await this.settle([...ofWorkflows, ...this.having('onValidate'), ...this.validations.map(({ plugin }) => plugin)]);
  }

  /** Makes the AST fit for the compiler again, and adds the virtual ones. */
  private async settle(suspects: LoadedPlugin[]): Promise<void> {
    const { contributions, declarationHooks, runner } = this.around;
    this.view.repair(suspects);
    for (const virtual of contributions.virtualAsts?.splice(0) ?? []) {
      const file = materialize(virtual, this.texts, runner.parts.reporter);
      for (const [kind, name] of await declarationHooks.extendVirtual(file))
        this.noteRead(`declaration ${kind} ${name}`, virtual.plugin.subject);
      this.view.addVirtual(file);
    }
  }

  private noteRead(what: ProgramRead, subject = ''): void {
    this.reads.set(what, (this.reads.get(what) ?? new Set<string>()).add(subject));
  }

  private having(...hooks: string[]): LoadedPlugin[] {
    return hooks.flatMap((hook) => this.around.dispatcher.listeners(hook).map(({ plugin }) => plugin));
  }
}

/** Equal for two patches that give the same program. */
function describePatch({ lists, designSystem }: ProgramPatch): string {
  const described = Object.entries(lists).map(([kind, { isAppended, entries }]) => [
    kind,
    isAppended,
    entries.map((entry) => (typeof entry === 'number' ? entry : entry.heading.key)),
  ]);
  return stringify([described, designSystem]);
}
