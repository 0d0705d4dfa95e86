import { resolve } from 'node:path';
import { isWithin } from '../../../compiler/base/index.ts';
import { describeDiagnostics, type BuildReads } from '../../../compiler/job/index.ts';
import { Inputs, type RecordedInput } from '../../../compiler/cache/index.ts';
import { openPlugins, type OpenPlugins, type OpenRequest } from '../../../compiler/inspect/index.ts';
import { isInstalled } from '../../../compiler/loader/index.ts';
import { PluginFailure } from '../../../compiler/plugins/index.ts';
import type { AppFolders } from '../../app-folders.ts';
import { SetupError } from '../../errors.ts';
import { RUNTIME_FOLDER } from '../../packages.ts';
import { bundleBrowser, entriesOf, type BrowserBundle } from '../browser.ts';
import type { Mode } from '../esbuild.ts';
import { bundlerConfig, callHook, type Session } from './context.ts';
import { ModuleGraph, type LoadCache } from './graph.ts';
import { Handlers } from './handlers.ts';
import { linkPlugin } from './link.ts';
import { finishBundle, transformShell } from './result.ts';
import { Sources } from './sources.ts';

export interface HookedRequest extends AppFolders, Pick<OpenRequest, 'cwd' | 'env'> {
  /** Sees what the hooks and their modules read, also after a failure. */
  onInputs?: (reads: Omit<BuildReads, 'isComplete' | 'isWritten'>) => void;
}

interface Opened {
  plugins: OpenPlugins;
  session: Session;
  added: Map<string, string | Blob>;
  cache: LoadCache;
}

/** Bundles for the browser through the plugins' hooks. They stay loaded until something that they read changes. */
export class HookedBundler {
  private readonly mode: Mode;
  private opened: Opened | undefined;

  constructor(mode: Mode) {
    this.mode = mode;
  }

  async bundle(request: HookedRequest): Promise<BrowserBundle> {
    const { projectRoot, generated, cwd, env } = request;
    const kept = this.opened;
    const isCurrent = kept?.plugins.job.inputs.all.every((one) => kept.plugins.job.inputs.probe(one) === one.seen);
    const plugins = kept && isCurrent ? kept.plugins : await openPlugins({ projectRoot, outDir: generated, cwd, env });
    const { reporter, inputs: loadInputs } = plugins.job;
    // The build has shown the warnings of loading already.
    const loading = plugins.report();
    if (!loading.ok) throw new SetupError(describeDiagnostics(loading, { cwd, color: false }).trimEnd());
    const inputs = new Inputs(loadInputs.around);
    let bundle: BrowserBundle | undefined;
    this.opened = undefined;
    let opened: Opened | undefined;
    try {
      opened = kept && isCurrent ? kept : await this.open(plugins, request);
      bundle = await this.run(request, opened, inputs);
    } catch (error) {
      plugins.collect();
      if (error instanceof PluginFailure) reporter.add(error.finding);
      // A hook that has reported an error leaves its module unloaded, and its own message says why.
      else if (!(error instanceof SetupError && reporter.hasErrors)) throw error;
    } finally {
      plugins.collect();
      const own = loadInputs.all.slice(isCurrent ? 0 : loading.inputs.length);
      const isOutput = (one: RecordedInput): boolean =>
        'path' in one && isWithin(generated, resolve(projectRoot, one.path));
      const read = [...own, ...inputs.all].flatMap((one) =>
        isOutput(one) ? [] : { ...one, by: one.by ?? ['The bundle'] },
      );
      request.onInputs?.({ ...plugins.conduct, inputs: read, plugins: plugins.summaries });
    }
    const report = plugins.report();
    const said = (opened?.session.infos.splice(0).join('') ?? '') + describeDiagnostics(report, { cwd, color: false });
    if (!bundle || !report.ok) throw new SetupError(said.trimEnd());
    this.opened = opened;
    return { ...bundle, said };
  }

  private async open(plugins: OpenPlugins, folders: AppFolders): Promise<Opened> {
    const { driver } = plugins;
    if (!driver) throw new SetupError('The build is older than the configuration of its plugins. Build the app again.');
    const handlers = new Handlers(driver.runner);
    const added = new Map<string, string | Blob>();
    const sources = new Sources(driver.runner.parts.inputs, added, handlers.extensions);
    const config = bundlerConfig(this.mode, sources.sourceOf(entriesOf(folders).main));
    const session: Session = { handlers, mode: this.mode, sources, config, infos: [], virtualModules: new Map() };
    for (const plugin of plugins.having('bundle')) await handlers.add(plugin);
    await callHook(session, 'setup', {});
    return { plugins, session, added, cache: new Map() };
  }

  private async run(folders: AppFolders, { session, added, cache }: Opened, inputs: Inputs): Promise<BrowserBundle> {
    const sources = new Sources(inputs, added, session.handlers.extensions);
    const graph = new ModuleGraph(session, sources, cache);
    const { main, styles } = entriesOf(folders);
    await callHook(session, 'buildStart', {});
    for (const entry of [main, styles]) await graph.add(sources.sourceOf(entry));
    await graph.transform();
    // An import that a transform adds is loaded by esbuild alone.
    const onRead = (path: string): void => {
      if (!isInstalled(path) && !isWithin(RUNTIME_FOLDER, path))
        inputs.note({ kind: 'file', path: inputs.pathOf(path) });
    };
    const link = linkPlugin(graph.linked, sources, sources.sourceOf(styles));
    const bundle = await bundleBrowser(folders, this.mode, { plugins: [link], onRead });
    const shell = await transformShell(session, bundle.shell);
    return finishBundle(session, { ...bundle, shell }, new Map([...session.sources.resources, ...sources.resources]));
  }
}
