import { addressOf } from '../assets/manifest.ts';
import { pick, type Memory } from '../check/memory.ts';
import type { AppSettings } from '../config/project-config.ts';
import { PRELUDE } from './code/module.ts';
import { printServerActions } from './code/server-actions.ts';
import { printOpenApi, webhookPath } from './data/openapi.ts';
import { printPrisma } from './data/prisma.ts';
import { printRows } from './data/rows.ts';
import { printSchema } from './data/schema.ts';
import { literal } from './escape.ts';
import { bracketed, sourceFile, type OutputFile } from './layout.ts';
import type { NamedPart, Parts } from './parts.ts';
import { printEntry, printShell, printStyleImports } from './react/index.ts';
import { TOKEN_HELPERS, printServer } from './server.ts';
import { NEEDS_FILE, printRunNeeds, type PluginFacts } from './workflows/needs.ts';

/** All that the files for the whole app depend on, besides the parts. */
export interface LinkSettings {
  app: AppSettings;
  plugins: PluginFacts;
  /** The address of each asset, by its name. */
  assets: ReadonlyMap<string, string>;
}

const TSCONFIG = {
  compilerOptions: {
    strict: true,
    noEmit: true,
    target: 'es2022',
    module: 'preserve',
    moduleResolution: 'bundler',
    jsx: 'react-jsx',
    types: [],
    skipLibCheck: true,
  },
};

/** For names that are computed. An address that follows from its name is left out. */
function printAssets(assets: LinkSettings['assets']): string {
  const moved = [...assets].filter(([name, address]) => address !== `/${addressOf(name)}`);
  const pairs = moved.map((pair) => `${literal(pair)},`);
  return sourceFile([], [`export default new Map<string, string>(${bracketed('[', pairs, ']')});`]);
}

/** Prints the files for the whole app. A watcher prints one again only if a list that it reads is another object. */
export function link(parts: Parts, { app, plugins, assets }: LinkSettings, memory: Memory): OutputFile[] {
  const { tables, prismaModels, uploads, workflows, serverActions } = parts;
  const names = (topic: string, list: readonly NamedPart[]): object => memory.list(topic, list, ({ name }) => name);
  const pages = memory.list('page facts', parts.pages, ({ name, route, guard }) => `${name} ${route} ${guard}`);
  const served = [names('table names', tables), names('upload names', uploads), names('workflow names', workflows)];
  const endpoints = memory.list('endpoints', tables, ({ endpoint }) => endpoint);
  const otherPaths = uploads
    .flatMap(({ paths }) => paths)
    .concat(pick(memory, 'webhooks', workflows, ({ name, isWebhook }) => (isWebhook ? webhookPath(name) : undefined)));
  const file = (path: string, inputs: readonly unknown[], print: () => string): OutputFile => [
    path,
    memory.once(path, inputs, print),
  ];
  const files: OutputFile[] = [
    file('openapi.json', [app.name, tables, ...otherPaths], () => printOpenApi(tables, otherPaths, app.name, memory)),
    file('server.ts', [JSON.stringify(app), pages, ...served], () => printServer(parts, app)),
    file('database/schema.ts', [tables], () => printSchema(tables)),
    file('database/rows.ts', [tables], () => printRows(tables)),
    file('prisma/schema.prisma', [prismaModels], () => printPrisma(prismaModels)),
    file('react/main.ts', [pages, endpoints], () => printEntry(parts.pages, endpoints)),
    ['react/styles.css', printStyleImports(parts.styledComponents)],
    ['public/index.html', printShell(app.name)],
    ['prelude.ts', PRELUDE],
    ['tsconfig.json', `${JSON.stringify(TSCONFIG, undefined, 2)}\n`],
  ];
  const needs = printRunNeeds(
    pick(memory, 'needs', workflows, (workflow) => workflow.needs),
    plugins,
  );
  if (needs !== undefined) files.push([NEEDS_FILE, needs]);
  if (serverActions.length > 0) files.push(file('actions.ts', serverActions, () => printServerActions(serverActions)));
  if (app.auth) files.push(['auth/authUtils.ts', TOKEN_HELPERS]);
  if (parts.computedAssets.length > 0) files.push(['assets.ts', printAssets(assets)]);
  return files;
}
