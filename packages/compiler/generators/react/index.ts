import { pick, type Memory } from '../../check/memory.ts';
import type { Program } from '../../check/program.ts';
import type { Table } from '../../model/model.ts';
import { apiPath } from '../data/api.ts';
import { cssString, htmlText, literal, propertyKey, quote } from '../escape.ts';
import { NOTICE, UI_RUNTIME, bracketed, braces, sourceFile, type OutputFile } from '../layout.ts';
import { pageFacts, perTable } from '../reuse.ts';
import { styleSheet, themeStyles } from './styles.ts';

function describeEndpoint(table: Table): string {
  const relations = [...table.links].map(([name, { target }]) => [name, target.name] as const);
  return literal({
    path: apiPath(table),
    key: table.key.name,
    relations: relations.length > 0 ? Object.fromEntries(relations) : undefined,
  });
}

function printEntry({ ast, routes }: Program, entities: readonly string[]): string {
  const pages = ast.pages.map(({ name, guard }) => {
    const load = `load: () => import(${quote(`./pages/${name}.js`)})`;
    return `{ name: ${quote(name)}, route: ${quote(routes.get(name) ?? '')}, guarded: ${literal(guard !== undefined)}, ${load} },`;
  });
  const app = braces([`pages: ${bracketed('[', pages, ']')},`, `entities: ${braces(entities)},`]);
  return sourceFile([`import { mount } from ${quote(UI_RUNTIME)};`], [`mount(${app});`]);
}

function printShell(title: string): string {
  return `<!doctype html>
<!-- ${NOTICE} -->
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>${htmlText(title)}</title>
    <link rel="icon" href="data:," />
    <link rel="stylesheet" href="/_locus/styles.css" />
    <script type="module" src="/_locus/main.js"></script>
  </head>
  <body>
    <div id="root"></div>
  </body>
</html>
`;
}

/** What the browser's side has beside the files of pages, components and stores. */
export function generateBrowserApp(program: Program, appName: string, memory: Memory): OutputFile[] {
  const { ast, model } = program;
  const styled = pick(memory, 'styled', ast.components, ({ name, styleOverrides }) =>
    styleOverrides.length > 0 ? name : undefined,
  );
  const sheets = [`${UI_RUNTIME}/base.css`, '../theme.css', ...styled.map((name) => `./components/${name}.css`)];
  const entities = perTable(
    model,
    memory,
    'endpoint',
    (table) => `${propertyKey(table.name)}: ${describeEndpoint(table)},`,
  );
  return [
    ['theme.css', themeStyles(ast.designSystem)],
    ['react/styles.css', styleSheet([sheets.map((path) => `@import ${cssString(path)};`).join('\n')])],
    [
      'react/main.ts',
      memory.once('entry', [pageFacts(program, memory), entities], () => printEntry(program, entities)),
    ],
    ['public/index.html', printShell(appName)],
  ];
}
