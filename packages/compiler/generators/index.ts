import { addressOf } from '../assets/manifest.ts';
import type { Memory } from '../check/memory.ts';
import type { Program } from '../check/program.ts';
import type { AppSettings } from '../config/project-config.ts';
import type { Model } from '../model/model.ts';
import { lowerCamel } from '../model/names.ts';
import { PRELUDE } from './code/module.ts';
import { printRoutes, printValidation } from './data/api.ts';
import { printOpenApi } from './data/openapi.ts';
import { printPrisma } from './data/prisma.ts';
import { printRows } from './data/rows.ts';
import { printSchema } from './data/schema.ts';
import { literal } from './escape.ts';
import { addFiles, bracketed, sourceFile, type OutputFile, type Outputs } from './layout.ts';
import { generateBrowserApp } from './react/index.ts';
import { pageFacts, perTable, tableNames, tableRevisions } from './reuse.ts';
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

function generateData(model: Model, memory: Memory): OutputFile[] {
  const ofTables = perTable(model, memory, 'api', (table): OutputFile[] => [
    [`routes/${lowerCamel(table.name)}.ts`, printRoutes(table)],
    [`validation/${table.name}.ts`, printValidation(table)],
  ]);
  const files: OutputFile[] = [];
  for (const pair of ofTables) files.push(...pair);
  return [
    ...files,
    ['database/schema.ts', printSchema(model, memory)],
    ['database/rows.ts', printRows(model, memory)],
    ['prisma/schema.prisma', printPrisma(model, memory)],
  ];
}

export function generate(program: Program, app: AppSettings, plugins: PluginFacts, memory: Memory): Outputs {
  const { ast, model } = program;
  const tables = tableRevisions(model, memory);
  const outputs: Outputs = new Map(memory.once('data', [tables], () => generateData(model, memory)));
  outputs.set('openapi.json', printOpenApi(program, app.name, memory));
  for (const upload of ast.uploads)
    outputs.set(
      `uploads/${upload.name}.ts`,
      memory.each('upload file', upload, [], () => printUpload(upload)),
    );
  for (const workflow of ast.workflows)
    addFiles(
      outputs,
      memory.generated(workflow, workflow, () => generateWorkflow(program, workflow)),
    );
  const needs = printRunNeeds(program, plugins, memory);
  if (needs !== undefined) outputs.set(NEEDS_FILE, needs);
  if (program.serverActions.size > 0) outputs.set('actions.ts', printServerActions(program, memory));
  if (app.auth) outputs.set('auth/authUtils.ts', TOKEN_HELPERS);
  const names = [ast.uploads.length, ...[...ast.uploads, ...ast.workflows].map(({ name }) => name)];
  const served = [JSON.stringify(app), tableNames(model, memory), pageFacts(program, memory), ...names];
  outputs.set(
    'server.ts',
    memory.once('server', served, () => printServer(program, app)),
  );
  generateBrowserApp(program, app.name, memory, outputs);
  if (program.computesAssets) outputs.set('assets.ts', printAssets(program));
  outputs.set('prelude.ts', PRELUDE);
  outputs.set('tsconfig.json', `${JSON.stringify(TSCONFIG, undefined, 2)}\n`);
  return outputs;
}
