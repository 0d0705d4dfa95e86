import type { CommandResult } from '../../commands/index.ts';
import { fingerprintOf } from '../../engine/index.ts';
import type { Artifact, Content } from '../../output/index.ts';
import { applyPatch, type CommandLine, type Program, type SourceFile } from '../../program/index.ts';
import type { GenerateResult } from '../api.ts';
import type { BuiltAssets } from '../assets/stage.ts';
import type { ProgramRead } from '../driver/questions.ts';
import { AssetsUnit, fingerprintAssets } from './assets-unit.ts';
import { DeclarationUnits } from './declaration-units.ts';
import type { PluginWork } from './explain.ts';
import { HooksUnit } from './hooks-unit.ts';
import type { LoadUnit } from './load-unit.ts';
import { ProgramAccess } from './program-access.ts';
import type { PluginBuild } from './request.ts';

interface Analysed {
  hooks: HooksUnit;
  assets: AssetsUnit;
  /** What a patch applies to. */
  extended: Program;
  runsAfterAssets: boolean;
}

/** The units of the plugins' work on one program, and what each of them is told of it. */
export class PluginRun {
  /** Undefined unless a plugin has hooks for one declaration. */
  readonly declarations: DeclarationUnits | undefined;
  private readonly build: PluginBuild;
  private readonly load: LoadUnit;
  private state: Analysed | undefined;

  constructor(build: PluginBuild, load: LoadUnit) {
    const hasDeclarationHooks = load.record.loaded.plugins.some(({ hooks }) =>
      hooks.some((hook) => hook.includes('.')),
    );
    this.build = build;
    this.load = load;
    this.declarations = hasDeclarationHooks ? new DeclarationUnits(build, load) : undefined;
  }

  get work(): PluginWork {
    const { hooks, assets } = this.state ?? {};
    return {
      plugins: this.load.record.loaded.plugins,
      causes: hooks?.causes,
      mustRunAgain: hooks?.mustRunAgain,
      declarations: this.declarations,
      hasBuiltAssets: assets?.hasRun === true,
    };
  }

  private get analysed(): Analysed {
    if (!this.state) throw new Error('The plugins have not had the program yet.');
    return this.state;
  }

  async analyse(files: readonly SourceFile[], written: Program): Promise<Program> {
    const { build, load } = this;
    const { memo } = build.graph;
    const extended = (await this.declarations?.extend(written)) ?? written;
    const access = new ProgramAccess(files, written, extended, memo);
    const { answers } = load.effects;
    answers.files = () => files.map(({ path, outline }) => ({ path, isWhole: outline.isWhole }));
    answers.texts = () => files.map(({ text }) => text);
    answers.section = (section) => access.section(section);
    let ofAssets: string | undefined;
    const fingerprint = (read: ProgramRead): string | undefined => {
      if (read === 'assets') return (ofAssets ??= fingerprintAssets(build, load.record.loaded.assets?.roots ?? []));
      return read === 'outputs' ? undefined : access.fingerprint(read);
    };
    const isWhole = !build.reporter.incomplete && files.every(({ outline }) => outline.isWhole);
    const hooks = new HooksUnit(build, load, isWhole, fingerprint);
    this.state = { hooks, assets: new AssetsUnit(build, load, hooks), extended, runsAfterAssets: false };
    const { patch, runsAfterAssets } = await hooks.step('analyse', (session) => session.call('analyse', isWhole));
    this.state.runsAfterAssets = runsAfterAssets;
    return applyPatch(extended, patch, memo);
  }

  buildAssets(listed: Map<string, Content>): Promise<BuiltAssets> {
    const { assets, runsAfterAssets } = this.analysed;
    return assets.run(listed, runsAfterAssets);
  }

  parseCommands(lines: readonly CommandLine[]): Promise<(CommandResult | null)[]> {
    const name = `commands ${fingerprintOf(lines)}`;
    const { hooks } = this.analysed;
    return hooks.step(name, (session) => session.call('parseCommands', [...lines]), "a workflow's commands changed");
  }

  async beforeGenerate(): Promise<Program | undefined> {
    const { hooks, extended } = this.analysed;
    const patch = await hooks.step('beforeGenerate', (session) => session.call('beforeGenerate'));
    return patch && applyPatch(extended, patch, this.build.graph.memo);
  }

  afterGenerate(outputs: () => Artifact[], meta: GenerateResult['meta']): Promise<readonly Artifact[]> {
    const { answers } = this.load.effects;
    let byPath: Map<string, Artifact> | undefined;
    const files = (): Map<string, Artifact> => (byPath ??= new Map(outputs().map((file) => [file.path, file])));
    answers.meta = () => meta;
    answers.outputPaths = () => [...files().keys()];
    answers.outputs = (paths) =>
      paths.map((path) => {
        const { content, author } = files().get(path) ?? {};
        // The generators write text, even where they keep it as bytes.
        return (author ? content?.data : content?.text) ?? '';
      });
    return this.analysed.hooks.afterGenerate(({ paths, meta: hasReadMeta }) =>
      fingerprintOf([
        hasReadMeta && meta,
        paths && [...files().keys()],
        paths?.map((path) => files().get(path)?.content?.hash),
      ]),
    );
  }

  finish(hasFailed: boolean): void {
    this.state?.hooks.finish(hasFailed);
  }
}
