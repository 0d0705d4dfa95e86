import { join } from 'node:path';
import { MANIFEST_FILE, isWithin, relativePath } from '../../compiler/base/index.ts';
import type { RecordedInput } from '../../compiler/cache/index.ts';
import { runBuild, type BuildReads } from '../../compiler/job/index.ts';
import { isInstalled } from '../../compiler/loader/index.ts';
import { MIGRATIONS_FOLDER, type AppFolders } from '../../runner/app-folders.ts';
import type { DistRequest } from '../../runner/bundle/dist.ts';
import { RUNTIME_FOLDER } from '../../runner/packages.ts';
import type { AuditedBuild } from '../inputs/audited-task.ts';
import { Coverage } from '../inputs/coverage.ts';

const READER = ['The bundle'];

/** Gathers what a bundle is made from, for the same audit as a build gets. */
export class BundleReads {
  private readonly folders: AppFolders;
  private readonly paths = new Set<string>();
  private ofHooks: Omit<BuildReads, 'isComplete' | 'isWritten'> = {
    inputs: [],
    plugins: [],
    touched: [],
    uncacheable: undefined,
  };

  constructor(folders: AppFolders) {
    this.folders = folders;
  }

  get listeners(): Pick<DistRequest, 'onRead' | 'onInputs'> {
    return { onRead: (path) => void this.paths.add(path), onInputs: (reads) => void (this.ofHooks = reads) };
  }

  async all(build: AuditedBuild): Promise<BuildReads> {
    const { ofHooks } = this;
    const { inputs } = build.task;
    // The inferred inputs have the fingerprint that bundles the adapter, and the code of every plugin.
    const isInferred = inputs.inferred && inputs.fingerprints.some(({ kind }) => kind === 'bundle');
    const own = isInferred ? [] : this.ofServer();
    return {
      ...ofHooks,
      inputs: [...ofHooks.inputs, ...own, ...(await this.ofBuild(build))],
      isComplete: true,
      isWritten: false,
    };
  }

  private ofServer(): RecordedInput[] {
    const { projectRoot, generated } = this.folders;
    const paths = [...this.paths].filter(
      (path) => !isInstalled(path) && !isWithin(generated, path) && !isWithin(RUNTIME_FOLDER, path),
    );
    return [
      { kind: 'listing', path: MIGRATIONS_FOLDER, seen: '', by: READER },
      ...paths.map((path): RecordedInput => ({
        kind: 'file',
        path: relativePath(projectRoot, path),
        seen: '',
        by: READER,
      })),
    ];
  }

  /** The manifest has the hash of each generated file. A key without it needs all that the build was made from. */
  private async ofBuild({ task, files, env }: AuditedBuild): Promise<RecordedInput[]> {
    const { projectRoot, generated } = this.folders;
    if (new Coverage(task.inputs, files, projectRoot).file(files.pathOf(join(generated, MANIFEST_FILE)))) return [];
    const request = { projectRoot, outDir: generated, cwd: files.root, env, isolate: true, onOutput: () => undefined };
    const { inputs } = await runBuild({ ...request, goal: 'generate', cache: 'no-skip' });
    return inputs.filter((input) => !('path' in input) || !isWithin(generated, join(projectRoot, input.path)));
  }
}
