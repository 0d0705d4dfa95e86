import { configError, configWarning, mergeError, pluginError, pluginWarning } from './rule.ts';

export const PROJECT_RULES = {
  'unknown-import': mergeError(
    "An import names no library. It takes a library's name, a relative folder, or an installed package that has a Locus.toml.",
  ),
  'import-cycle': mergeError('Libraries import each other. Move what they share into a library of its own.'),
  'forbidden-import': configError(
    "An import breaks one of the workspace's tag constraints. Nx's boundaries task reports it, and a build does not.",
  ),
  'discouraged-import': configWarning(
    "An import breaks one of the workspace's tag constraints, whose ESLint rule is set to warn.",
  ),
  'unpublished-import': configError(
    "A library that can be published has an import that would fail where it is installed. Import a package by its name, and list it in the library's package.json.",
  ),
  'invalid-config': configError(
    'Locus.toml or a plugin configuration cannot be read, or holds a value of the wrong kind.',
  ),
  'unknown-config-key': configWarning(
    'Locus.toml or a plugin configuration has a key that the compiler does not use, or a second configuration is ignored.',
  ),
  'no-sources': configError('The folder does not exist, or has neither a Locus.toml nor a .locus file.'),
  'unreadable-file': configError('A file or folder of the project cannot be read.'),
  'invalid-asset': pluginError(
    'A pipeline has reported an error, assets require each other, or two would be written to one path.',
  ),
  'empty-asset-root': configWarning("A folder in a project's assets.roots is missing, or holds no file."),
  'invalid-output': configError(
    'The output cannot be written. Its folder must be writable, and a build never replaces a file that it did not write.',
  ),
  'plugin-load': pluginError(
    'A plugin cannot be found or loaded, or its module exports something that is not a plugin.',
  ),
  'plugin-failed': pluginError("A plugin's hook threw an error or ran out of time. The last good output stays."),
  'plugin-reported': pluginError('A plugin reported an error with ctx.addError.'),
  'plugin-warning': pluginWarning('A plugin reported a warning with ctx.addWarning.'),
  'plugin-conflict': pluginError('Two plugins write one path, or register one step kind or token.'),
  'plugin-budget': pluginWarning("A plugin's hook took more time or memory than its budget."),
  'plugin-not-cached': pluginWarning(
    "A plugin starts a process or a thread, opens a connection, or uses a file's time. The cache cannot see what that gives it, so the project is built every time, unless the plugin has cacheable: true.",
  ),
  'plugin-wrote-outside': pluginWarning(
    'A plugin changed a file outside the output folder and the temporary folder. A build that comes from the cache does not repeat that.',
  ),
  'task-not-cached': configWarning(
    "Nx's cache cannot serve the task safely or well. The message says why, and what would change that.",
  ),
  'undeclared-input': pluginError(
    'A build under Nx read something that is not among the inputs of its task, so a cached result could go stale. The build adds it to locus.inputs.json, or says what the target lacks.',
  ),
  'invalid-inputs-record': configError(
    "A project's locus.inputs.json cannot be read. The tool writes that file, and 'locus inputs' writes it again.",
  ),
  'undeclared-output': configError(
    'Nx caches the task, but the output folder is not among its outputs, so a cache hit would not bring the files back.',
  ),
  'input-changed': configError(
    'A file changed after Nx had worked out the key of the task. The result would be cached under a key that does not fit it.',
  ),
  'unknown-hook': pluginWarning("A plugin has a member that looks like a misspelt hook's name, and is never called."),
  'invalid-artifact': pluginError(
    "A plugin's artifact is neither text nor bytes, or its path leaves the output folder.",
  ),
  'invalid-ast': pluginError('A plugin added a malformed AST node, or left one behind.'),
};
