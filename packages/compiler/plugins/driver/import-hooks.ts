// Watches the resolutions of Node's loader of ES modules.
import { Module } from 'node:module';
import { fileURLToPath } from 'node:url';
import { MessageChannel, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { attempt, unobserved } from '../../base/index.ts';
import { noteFound, noteRequest } from './node-loads.ts';
import { pluginScope, type PluginScope } from './plugin-scope.ts';

interface ResolveContext {
  parentURL?: string;
  conditions: Iterable<string>;
}

type Resolve = (specifier: string, context: ResolveContext) => { url: string };
type RegisterHooks = (hooks: { resolve(...args: [...Parameters<Resolve>, next: Resolve]): { url: string } }) => void;

/** A resolution, as the hooks' thread tells of it. `url` is missing if it has failed. */
interface Report {
  specifier: string;
  parentURL?: string;
  url?: string;
}

const registerHooks = Reflect.get(Module, 'registerHooks') as RegisterHooks | undefined;

export const HAS_HOOKS_IN_THREAD = registerHooks !== undefined;

const REPORTING_HOOKS = `let port;
export function initialize(data) { port = data.port; }
export async function resolve(specifier, context, next) {
  let found;
  try { return (found = await next(specifier, context)); }
  finally { port.postMessage({ specifier, parentURL: context.parentURL, url: found?.url }); }
}`;

let reports: MessagePort | undefined;
/** The calls of plugin code that are in progress. A report does not say which has caused it, so the latest is taken. */
const running: PluginScope[] = [];

function fileOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? attempt(() => fileURLToPath(url)) : undefined;
}

function noteImport(scope: PluginScope, specifier: string, parentURL: string | undefined): void {
  const importer = fileOf(parentURL);
  // Code without a file of its own can still name one.
  if (importer !== undefined || specifier.startsWith('file:'))
    noteRequest(scope, { specifier, importer: importer ?? '/', asRequire: false });
}

function noteUrl(scope: PluginScope, url: string | undefined): void {
  const path = fileOf(url);
  if (path !== undefined) noteFound(scope, path);
}

function noteReport({ specifier, parentURL, url }: Report): void {
  const scope = running.at(-1);
  if (!scope) return;
  noteImport(scope, specifier, parentURL);
  noteUrl(scope, url);
}

/** From Node 22.15 on, hooks run in the thread that imports, and cost next to nothing. */
export function watchImportsInThread(): void {
  registerHooks?.({
    resolve(specifier, context, next) {
      const scope = pluginScope.getStore();
      if (!scope || [...context.conditions].includes('require')) return next(specifier, context);
      noteImport(scope, specifier, context.parentURL);
      const found = unobserved(() => next(specifier, context));
      noteUrl(scope, found.url);
      return found;
    },
  });
}

export function areImportsWatched(): boolean {
  return HAS_HOOKS_IN_THREAD || reports !== undefined;
}

/** An older Node runs hooks in a thread of their own, which is slow to start and slows every later import. */
export function watchImportsFromThread(): void {
  if (areImportsWatched()) return;
  unobserved(() => {
    const { port1, port2 } = new MessageChannel();
    reports = port1;
    port1.on('message', noteReport).unref();
    const url = `data:text/javascript,${encodeURIComponent(REPORTING_HOOKS)}`;
    Module.register(url, { data: { port: port2 }, transferList: [port2] });
  });
}

function takeReports(): void {
  for (let next = reports && receiveMessageOnPort(reports); next; next = reports && receiveMessageOnPort(reports))
    noteReport(next.message as Report);
}

/** Has the reports from the hooks' thread count for this scope, until the function that it gives is called. */
export function attributeImports(scope: PluginScope): () => void {
  takeReports();
  running.push(scope);
  return () => {
    takeReports();
    running.splice(running.lastIndexOf(scope), 1);
  };
}
