import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import { attempt, isRecord, realPath } from '../../compiler/base/index.ts';
import { ancestors } from '../../compiler/project/index.ts';
import { ScaffoldError } from '../names.ts';
import { CallError, shown } from './errors.ts';
import { inject, injectData } from './inject.ts';
import { formatJson } from './json.ts';
import { FILE_OPTIONS, describeIssue, type FileOptions } from './manifest.ts';
import { asFile } from './values.ts';
import type { Writer } from './writer.ts';

type Write = (path: string, data: unknown, options: FileOptions) => Promise<void> | void;

function locate(script: string, folder: string): string {
  if (!script.startsWith('presetScript/')) return resolve(folder, script);
  const holder = ancestors(realPath(folder)).find((ancestor) => existsSync(join(ancestor, script)));
  if (holder) return join(holder, script);
  throw new ScaffoldError(`There is no '${script}'. Put a presetScript folder with it above ${shown(folder)}.`);
}

/** As CommonJS, whatever the nearest package.json says. */
function evaluate(source: string, file: string): unknown {
  const module: { exports: unknown } = { exports: {} };
  const scope = {
    module,
    exports: module.exports,
    require: createRequire(file),
    __filename: file,
    __dirname: dirname(file),
  };
  Reflect.apply(compileFunction(source, Object.keys(scope), { filename: file }), module.exports, Object.values(scope));
  return module.exports;
}

/** The script's line, if it is in the error's stack. */
function placeIn(file: string, error: unknown): string {
  const [, after = ''] = (error instanceof Error ? (error.stack ?? '') : '').split(file);
  return shown(file) + (/^(:\d+){1,2}/.exec(after)?.[0] ?? '');
}

function writesOf(writer: Writer): Record<string, Write> {
  const { models } = writer;
  const json = (data: unknown, options: FileOptions): unknown => {
    const text = attempt(() => JSON.stringify(data));
    if (text === undefined) throw new ScaffoldError('The data cannot be written as JSON. Give plain values.');
    return injectData(JSON.parse(text), options.inject, models);
  };
  return {
    async createFile(path, data, options) {
      if (typeof data === 'string') writer.create(path, inject(data, options.inject, models), options);
      else if (data instanceof Blob) writer.create(path, new Uint8Array(await data.arrayBuffer()), options);
      else if (data instanceof Uint8Array) writer.create(path, data, options);
      else throw new ScaffoldError('The data must be text or a File. For an object, call createJSONFile.');
    },
    async expandFile(path, data, options) {
      if (typeof data === 'string') writer.append(path, inject(data, options.inject, models), options);
      else if (data instanceof Blob) writer.append(path, await data.text(), options);
      else writer.merge(path, json(data, options), options);
    },
    createJSONFile: (path, data, options) => writer.create(path, formatJson(json(data, options)), options),
  };
}

/** A script's writes happen in the order of its calls, awaited or not, and one that fails is the preset's failure. */
async function call(main: (context: object) => unknown, writer: Writer): Promise<void> {
  let queue: Promise<void> = Promise.resolve();
  const queued = (name: string, write: Write) => (path: unknown, data: unknown, given: unknown) => {
    // Made now, while the script's line is on the stack.
    const failure = new Error();
    queue = queue.then(async () => {
      try {
        const { data: options, error } = FILE_OPTIONS.safeParse(given ?? {});
        if (!options) throw new ScaffoldError(describeIssue(error, 'The third argument'));
        if (typeof path !== 'string') throw new ScaffoldError('The first argument must be a path.');
        await write(path, data, options);
      } catch (error) {
        failure.message = `${name}: ${error instanceof Error ? error.message : String(error)}`;
        throw failure;
      }
    });
    queue.catch(() => undefined);
    return queue;
  };
  await main({
    ...Object.fromEntries(Object.entries(writesOf(writer)).map(([name, write]) => [name, queued(name, write)])),
    loadPresetFile: async (file: unknown): Promise<File> => asFile(String(file), writer.load(String(file))),
    models: writer.models,
  });
  for (let seen: unknown; seen !== queue; await new Promise(setImmediate)) await (seen = queue);
}

/** Without this, an error in a callback would end the process with a stack, and a promise that never settles in silence. */
async function watched(work: () => Promise<void>): Promise<void> {
  let fail = (_error: unknown): void => undefined;
  const failure = new Promise<never>((_, reject) => (fail = reject));
  const stalled = (): void => fail(new Error('The script never ends. Settle each promise that it awaits.'));
  process.on('beforeExit', stalled).on('uncaughtException', fail).on('unhandledRejection', fail);
  try {
    await Promise.race([work(), failure]);
  } finally {
    process.off('beforeExit', stalled).off('uncaughtException', fail).off('unhandledRejection', fail);
  }
}

export async function runScript(script: string, writer: Writer): Promise<void> {
  const file = locate(script, writer.preset.folder);
  const source = writer.loadText(script.startsWith('presetScript/') ? file : script);
  try {
    await watched(async () => {
      const exported = evaluate(source, file);
      const main = isRecord(exported) ? exported['default'] : exported;
      if (typeof main !== 'function') throw new Error('Assign a function to module.exports.');
      await call((context): unknown => Reflect.apply(main, undefined, [context]), writer);
    });
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    // The place of a built-in script is no help to the user, whose values it refuses.
    if (writer.preset.isBuiltIn) throw new CallError(message.replace(/^createFile: /, ''));
    const isModule = error instanceof SyntaxError && /\b(export|import)\b/.test(message);
    throw new ScaffoldError(
      `${placeIn(file, error)}: ${message}${isModule ? '. Use module.exports and require.' : ''}`,
    );
  }
}
