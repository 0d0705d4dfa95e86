import { addressOf } from '../assets/manifest.ts';
import type { Program } from '../check/program.ts';
import type { AppSettings } from '../config/project-config.ts';
import { lowerCamel } from '../model/names.ts';
import { PRELUDE } from './code/module.ts';
import { printRoutes, printValidation } from './data/api.ts';
import { printOpenApi } from './data/openapi.ts';
import { printPrisma } from './data/prisma.ts';
import { printRows } from './data/rows.ts';
import { printSchema } from './data/schema.ts';
import { literal } from './escape.ts';
import { bracketed, sourceFile, type Outputs } from './layout.ts';
import { generateBrowserApp } from './react/index.ts';
import { TOKEN_HELPERS, printServer, printServerActions, printUpload } from './server.ts';
import { generateWorkflow } from './workflows/code.ts';
import { NEEDS_FILE, printRunNeeds, type PluginFacts } from './workflows/needs.ts';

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
function printAssets({ assets }: Program): string {
  const moved = [...(assets ?? [])].filter(([name, address]) => address !== `/${addressOf(name)}`);
  return sourceFile(
    [],
    [
      `export default new Map<string, string>(${bracketed(
        '[',
        moved.map((pair) => `${literal(pair)},`),
        ']',
      )});`,
    ],
  );
}

export function generate(program: Program, app: AppSettings, plugins: PluginFacts): Outputs {
  const { ast, model } = program;
  const outputs: Outputs = new Map();
  for (const table of model.tables.values()) {
    outputs.set(`routes/${lowerCamel(table.name)}.ts`, printRoutes(table));
    outputs.set(`validation/${table.name}.ts`, printValidation(table));
  }
  outputs.set('database/schema.ts', printSchema(model));
  outputs.set('database/rows.ts', printRows(model));
  outputs.set('prisma/schema.prisma', printPrisma(model));
  outputs.set('openapi.json', printOpenApi(program, app.name));
  for (const upload of ast.uploads) outputs.set(`uploads/${upload.name}.ts`, printUpload(upload));
  for (const workflow of ast.workflows) generateWorkflow(program, workflow, outputs);
  const needs = printRunNeeds(program, plugins);
  if (needs !== undefined) outputs.set(NEEDS_FILE, needs);
  if (program.serverActions.size > 0) outputs.set('actions.ts', printServerActions(program));
  if (app.auth) outputs.set('auth/authUtils.ts', TOKEN_HELPERS);
  outputs.set('server.ts', printServer(program, app));
  generateBrowserApp(program, app.name, outputs);
  if (program.computesAssets) outputs.set('assets.ts', printAssets(program));
  outputs.set('prelude.ts', PRELUDE);
  outputs.set('tsconfig.json', `${JSON.stringify(TSCONFIG, undefined, 2)}\n`);
  return outputs;
}
