// Notes what plugin code changes through node:fs.
import { isRecord } from '../../base/index.ts';
import { OF_HANDLES, WRITING } from './fs-functions.ts';
import { after, before, openModeOf } from './fs-wrappers.ts';
import { intercept } from './intercept.ts';
import { absolutePath } from './path-argument.ts';
import { inScope, type PluginScope } from './plugin-scope.ts';

function noteChange(target: unknown, { inputs, recording }: PluginScope): string | undefined {
  const path = absolutePath(target);
  const openFile = typeof target === 'number' ? `to file descriptor ${target}` : 'to an open file';
  recording.addSideEffect(`writes ${path === undefined ? openFile : inputs.pathOf(path) || '.'}`);
  return path;
}

function noteWrite(target: unknown, scope: PluginScope): void {
  const path = noteChange(target, scope);
  if (path !== undefined) scope.recording.files.beforeWriting(path, scope.name, scope.inputs.around);
}

function noteReplaced(target: unknown, { recording }: PluginScope, isStillOpen = false): void {
  const path = absolutePath(target);
  if (path !== undefined) recording.files.addReplaced(path, isStillOpen);
}

/** Call it once for the thread. */
export function watchWrites(): void {
  before([...WRITING.first, ...WRITING.removing, 'rename'], ([target], scope) => noteWrite(target, scope));
  before(WRITING.second, ([, target], scope) => noteWrite(target, scope));
  before(WRITING.byFlags, (args, scope, name) => {
    if (openModeOf(name, args).writes) noteWrite(args[0], scope);
  });
  before([...WRITING.newFolder, ...WRITING.descriptor], ([target], scope) => noteChange(target, scope));
  before(WRITING.metadata, ([target], scope) => {
    const path = noteChange(target, scope);
    if (path !== undefined) scope.recording.files.beforeTouching(path, scope.inputs.around);
  });

  after(['writeFile', 'appendFile', 'open'], (_, args, scope, name) => {
    if (openModeOf(name, args).replaces) noteReplaced(args[0], scope, name === 'open');
  });
  // What was copied or moved has been noted as a read.
  after(['copyFile', 'rename'], (_, [, target], scope) => noteReplaced(target, scope));
  after(WRITING.removing, (_, [target], scope) => noteReplaced(target, scope));
  after(WRITING.newFolder, (made, _, { recording }) => {
    const path = absolutePath(isRecord(made) && 'path' in made ? made['path'] : made);
    if (path !== undefined) recording.files.addScratch(path);
  });
  after(['open'], (handle) => {
    if (!isRecord(handle)) return;
    for (const name of OF_HANDLES.changingMetadata)
      intercept(handle, name, () => inScope((scope) => noteChange(handle, scope)));
  });
}
