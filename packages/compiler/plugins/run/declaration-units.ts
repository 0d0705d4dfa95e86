import { randomUUID } from 'node:crypto';
import { inputKey, type RecordedInput } from '../../cache/index.ts';
import type { Finding } from '../../diagnostics/index.ts';
import type { Item, Stage, Unit } from '../../engine/index.ts';
import type { Artifact } from '../../output/index.ts';
import { listsOf, unpack, type Declaration, type PackedDeclaration, type Program } from '../../program/index.ts';
import type { HookKind } from '../api.ts';
import type { HookOutcome } from '../driver/declaration-hooks.ts';
import { HOOK_KINDS } from '../hook-kinds.ts';
import type { PluginSession } from '../session.ts';
import type { LoadUnit } from './load-unit.ts';
import { findDeclaration, jsonOf } from './program-access.ts';
import type { PluginBuild } from './request.ts';
import { fromStored, toStored, type StoredArtifact } from './stored-artifacts.ts';

/** An outcome as the graph keeps it. Most are empty, so what is empty is left out. */
interface StoredOutcome {
  findings?: Finding[];
  artifacts?: StoredArtifact[];
  results?: HookOutcome['results'];
  extended?: PackedDeclaration;
}

/** What all these hooks have read of the world. One may read a file once for all its calls, so a change reaches them all. */
interface SharedReads {
  id: string;
  recordedInputs: RecordedInput[];
}

interface DeclarationItem extends Item {
  declaration: Declaration;
}

/** The calls that one build had to make to one hook. */
export interface HookCalls {
  hook: string;
  declarations: readonly Declaration[];
  outcomes: HookOutcome[];
  /** For `collect`, the plugin's index. */
  plugin?: number;
  /** For `collect`, what it was given. */
  results?: string;
}

type Version = 'written' | 'checked';

const NO_ARTIFACTS: readonly Artifact[] = [];
const NO_UNITS: readonly Unit<StoredOutcome>[] = [];

/** The hooks for one declaration. Each declaration is a unit for `extend` and one for `each`, and each `collect` is one. */
export class DeclarationUnits {
  readonly calls: HookCalls[] = [];
  /** What the hooks had read of the world, and has changed. */
  readonly changed: RecordedInput[];
  private readonly build: PluginBuild;
  private readonly load: LoadUnit;
  private readonly sharedStage: Stage<SharedReads>;
  private readonly readShared: (key: string) => void;
  private readonly programs: Partial<Record<Version, Program>> = {};
  private readonly lookups: Record<Version, (key: string) => void>;
  private shared: SharedReads;

  constructor(build: PluginBuild, load: LoadUnit) {
    const { graph, inputs } = build;
    this.build = build;
    this.load = load;
    this.sharedStage = graph.stage('reads of declaration hooks');
    const earlier = this.sharedStage.earlier({ key: load.record.id })?.value;
    this.changed = earlier?.recordedInputs.filter((recordedInput) => !inputs.holds(recordedInput)) ?? [];
    this.shared = earlier && this.changed.length === 0 ? earlier : { id: randomUUID(), recordedInputs: [] };
    for (const recordedInput of this.shared.recordedInputs) inputs.add(recordedInput);
    this.readShared = graph.tracker.provide('declaration hooks', () => this.shared.id);
    const provide = (version: Version): ((key: string) => void) =>
      graph.tracker.provide(`${version} declaration`, (key) => {
        const at = key.indexOf(' ');
        return this.find(key.slice(0, at) as HookKind, key.slice(at + 1), version)?.placedKey;
      });
    this.lookups = { written: provide('written'), checked: provide('checked') };
    load.effects.answers.declaration = (kind, name, version) => {
      const declaration = this.find(kind as HookKind, name, version);
      return declaration && jsonOf(declaration);
    };
  }

  async extend(program: Program): Promise<Program> {
    const { memo } = this.build.graph;
    const extended = new Map<string, readonly Declaration[]>();
    this.programs.written = program;
    for (const kind of this.kindsOf('extend')) {
      const list: readonly Declaration[] = program.declarations[kind];
      const units = await this.runOn('extend', kind, list);
      const changed = memo.map(
        `extended ${kind}`,
        units,
        ({ value }) => value.extended && unpack(kind, value.extended),
      );
      extended.set(
        kind,
        list.map((written, position) => changed[position] ?? written),
      );
    }
    return { ...program, declarations: listsOf((kind) => extended.get(kind) ?? program.declarations[kind]) };
  }

  /** Runs `each` and `collect`, and gives their artifacts, in blocks. */
  async each(program: Program): Promise<(readonly Artifact[])[]> {
    const { memo } = this.build.graph;
    const byKind = new Map<HookKind, readonly Unit<StoredOutcome>[]>();
    this.programs.checked = program;
    for (const kind of this.kindsOf('each'))
      byKind.set(kind, await this.runOn('each', kind, program.declarations[kind]));
    const all = [...byKind, ['collect', await this.collect(byKind)] as const];
    const blocks = all.map(([name, units]) =>
      memo.map(`artifacts of ${name}`, units, ({ value }) => value.artifacts?.map(fromStored) ?? NO_ARTIFACTS),
    );
    return new Array<readonly Artifact[]>().concat(...blocks);
  }

  private find(kind: HookKind, name: string, version: Version): Declaration | undefined {
    const program = this.programs[version];
    return program && findDeclaration(program, kind, name, this.build.graph.memo, version);
  }

  private kindsOf(group: 'extend' | 'each'): HookKind[] {
    const { plugins } = this.load.record.loaded;
    return HOOK_KINDS.filter((kind) => plugins.some(({ hooks }) => hooks.includes(`${group}.${kind}`)));
  }

  private runOn(
    group: 'extend' | 'each',
    kind: HookKind,
    list: readonly Declaration[],
  ): Promise<readonly Unit<StoredOutcome>[]> {
    const hook = `${group}.${kind}`;
    const items = this.build.graph.memo.map(hook, list, (declaration): DeclarationItem => ({
      key: declaration.placedKey,
      declaration,
    }));
    return this.run(hook, items, group === 'extend' ? 'written' : 'checked', async (session, outdated) => {
      const declarations = outdated.map(({ declaration }) => declaration);
      const outcomes = await session.call(group, kind, declarations.map(jsonOf));
      this.calls.push({ hook, declarations, outcomes });
      return outcomes;
    });
  }

  private collect(
    byKind: ReadonlyMap<HookKind, readonly Unit<StoredOutcome>[]>,
  ): Promise<readonly Unit<StoredOutcome>[]> {
    const { memo } = this.build.graph;
    const items = this.load.record.loaded.plugins.flatMap(({ hooks }, plugin) => {
      if (!hooks.includes('collect')) return [];
      const lists = HOOK_KINDS.map((kind) =>
        memo.pick(
          `results ${plugin} ${kind}`,
          byKind.get(kind) ?? NO_UNITS,
          ({ value }) => value.results?.find(([by]) => by === plugin)?.[1],
        ),
      );
      return { key: [plugin, ...lists.map((list) => memo.fingerprint(list))].join(), plugin, lists };
    });
    return this.run('collect', items, 'checked', async (session, outdated) => {
      const all: HookOutcome[] = [];
      for (const { plugin, lists } of outdated) {
        const members = HOOK_KINDS.map((kind, index) => `"${kind}":[${lists[index]?.join()}]`);
        const results = `{${members.join()}}`;
        const outcomes = await session.call('collect', plugin, results);
        this.calls.push({ hook: 'collect', declarations: [], outcomes, plugin, results });
        all.push(...outcomes);
      }
      return all;
    });
  }

  private async run<Given extends Item>(
    name: string,
    items: readonly Given[],
    version: Version,
    call: (session: PluginSession, outdated: Given[]) => Promise<HookOutcome[]>,
  ): Promise<readonly Unit<StoredOutcome>[]> {
    const { graph, reporter } = this.build;
    const stage = graph.stage<StoredOutcome>(`plugins' ${name}`);
    const outdated = stage.outdated(items);
    const outcomes = outdated.length > 0 ? await call(await this.load.any(), outdated) : [];
    if (outdated.length > 0) this.shareReads();
    const byKey = new Map(outdated.map(({ key }, index) => [key, outcomes[index]]));
    const units = stage.run(items, (item) => {
      const outcome = byKey.get(item.key);
      this.readShared('');
      for (const [kind, lookedUp] of outcome?.lookups ?? []) this.lookups[version](`${kind} ${lookedUp}`);
      return outcome ? this.keep(outcome, item) : {};
    });
    const findings = graph.memo.pick(`findings of ${name}`, units, ({ value }) => value.findings);
    for (const finding of findings.flat()) reporter.add(finding);
    return units;
  }

  private shareReads(): void {
    const { load, shared } = this;
    const read = load.effects.latest?.recordedInputs ?? [];
    const byKey = new Map(
      [...read, ...shared.recordedInputs].map((recordedInput) => [inputKey(recordedInput), recordedInput]),
    );
    this.shared = { id: shared.id, recordedInputs: [...byKey.values()] };
    this.sharedStage.replace({ key: load.record.id }, () => this.shared);
  }

  private keep({ findings, artifacts, results, extended }: HookOutcome, item: Item | DeclarationItem): StoredOutcome {
    const { plugins } = this.load.record.loaded;
    const declaration = 'declaration' in item ? `the ${item.declaration.kind} '${item.declaration.name}'` : undefined;
    const stored = artifacts.map(({ plugin, path, content }) => {
      const { name = '', origin } = plugins[plugin] ?? {};
      return toStored({
        path,
        content,
        author: { name, loc: origin?.loc ?? this.build.reporter.projectLoc, declaration },
      });
    });
    const unlessEmpty = <Value>(list: Value[]): Value[] | undefined => (list.length > 0 ? list : undefined);
    return { findings: unlessEmpty(findings), artifacts: unlessEmpty(stored), results: unlessEmpty(results), extended };
  }
}
