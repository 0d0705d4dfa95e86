import type { Item, Memo } from '../engine/index.ts';
import { addressOf, type AppSettings } from '../project/index.ts';
import { PRELUDE } from './code/module.ts';
import { printServerActions } from './code/server-actions.ts';
import { printOpenApi, webhookPath } from './data/openapi.ts';
import { printPrisma } from './data/prisma.ts';
import { printRows } from './data/rows.ts';
import { printSchema } from './data/schema.ts';
import { literal } from './escape.ts';
import { bracketed, sourceFile, type OutputFile } from './layout.ts';
import type { Parts } from './parts.ts';
import { printEntry, printShell, printStyleImports } from './react/index.ts';
import { themeStyles } from './react/styles.ts';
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
function printAssets(assets: [name: string, address: string][]): string {
  const moved = assets.filter(([name, address]) => address !== `/${addressOf(name)}`);
  const pairs = moved.map((pair) => `${literal(pair)},`);
  return sourceFile([], [`export default new Map<string, string>(${bracketed('[', pairs, ']')});`]);
}

/** A file for the whole app. It is printed again only if its key has changed. */
export interface LinkedFile extends Item {
  path: string;
  print(): OutputFile[1];
}

/** Describes the files for the whole app, which join the parts of the declarations. */
export function link(parts: Parts, { app, plugins, assets }: LinkSettings, memo: Memo): LinkedFile[] {
  const { tableNames, tablesKey, endpoints, pages, uploads, workflows, serverActions } = parts;
  const files: LinkedFile[] = [];
  /** The key is made of the printer's arguments, so a printer must read nothing else. */
  function add<Args extends unknown[]>(path: string, print: (...args: Args) => OutputFile[1], ...args: Args): void {
    files.push({
      key: [path, ...args.map((arg) => memo.fingerprint(arg))].join(' '),
      path,
      print: () => print(...args),
    });
  }
  /** The parts of the tables are fetched only if the file is printed, so their key stands in for them. */
  function addForTables(path: string, print: () => OutputFile[1], ...more: unknown[]): void {
    files.push({ key: [path, tablesKey, ...more.map((arg) => memo.fingerprint(arg))].join(' '), path, print });
  }
  const uploadNames = memo.map('upload names', uploads, ({ name }) => name);
  const workflowNames = memo.map('workflow names', workflows, ({ name }) => name);
  const webhooks = memo.pick('webhooks', workflows, ({ name, isWebhook }) =>
    isWebhook ? webhookPath(name) : undefined,
  );
  const otherPaths = uploads.flatMap(({ paths }) => paths).concat(webhooks);

  addForTables('openapi.json', () => printOpenApi(parts.tables(), otherPaths, app.name, memo), otherPaths, app.name);
  add('server.ts', printServer, tableNames, uploadNames, workflowNames, pages, app);
  addForTables('database/schema.ts', () => printSchema(parts.tables(), memo));
  addForTables('database/rows.ts', () => printRows(parts.tables(), memo));
  addForTables('prisma/schema.prisma', () => printPrisma(parts.prismaModels(), memo));
  add('react/main.ts', printEntry, pages, endpoints);
  add('react/styles.css', printStyleImports, parts.styledComponents);
  add('public/index.html', printShell, app.name);
  add('prelude.ts', () => PRELUDE);
  add('tsconfig.json', () => `${JSON.stringify(TSCONFIG, undefined, 2)}\n`);
  const needs = printRunNeeds(
    memo.pick('needs', workflows, (workflow) => workflow.needs),
    plugins,
  );
  if (needs !== undefined) add(NEEDS_FILE, (text) => text, needs);
  if (serverActions.length > 0) add('actions.ts', (lists) => printServerActions(lists.flat()), serverActions);
  if (app.auth) add('auth/authUtils.ts', () => TOKEN_HELPERS);
  if (parts.computesAssets) add('assets.ts', printAssets, [...assets]);
  add('theme.css', (text) => text, themeStyles(parts.designSystem));
  return files;
}
