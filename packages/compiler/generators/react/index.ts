import type { Memory } from '../../check/memory.ts';
import type { Program } from '../../check/program.ts';
import type { Table } from '../../model/model.ts';
import { apiPath } from '../data/api.ts';
import { cssString, htmlText, literal, propertyKey, quote } from '../escape.ts';
import { NOTICE, UI_RUNTIME, addFiles, bracketed, braces, sourceFile, type Outputs } from '../layout.ts';
import { pageFacts, perTable } from '../reuse.ts';
import { generateStore } from './state.ts';
import { styleSheet, themeStyles } from './styles.ts';
import { generateView } from './views.ts';

function describeEndpoint(table: Table): string {
  const relations = [...table.links].map(([name, { target }]) => [name, target.name] as const);
  return literal({
    path: apiPath(table),
    key: table.key.name,
    relations: relations.length > 0 ? Object.fromEntries(relations) : undefined,
  });
}

function printEntry({ routes }: Program, entities: string[]): string {
  const pages = [...routes].map(([{ name, guard }, route]) => {
    const load = `load: () => import(${quote(`./pages/${name}.js`)})`;
    return `{ name: ${quote(name)}, route: ${quote(route)}, guarded: ${literal(guard !== undefined)}, ${load} },`;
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

export function generateBrowserApp(program: Program, appName: string, memory: Memory, outputs: Outputs): void {
  const { pages, components, stores, designSystem } = program.ast;
  for (const view of [...pages, ...components])
    addFiles(
      outputs,
      memory.generated(view, view, () => generateView(program, view)),
    );
  for (const store of stores)
    addFiles(
      outputs,
      memory.generated(store, store, () => generateStore(program, store)),
    );
  const styled = components.filter(({ styleOverrides }) => styleOverrides.length > 0);
  const sheets = [`${UI_RUNTIME}/base.css`, '../theme.css', ...styled.map(({ name }) => `./components/${name}.css`)];
  outputs.set('theme.css', themeStyles(designSystem));
  outputs.set('react/styles.css', styleSheet([sheets.map((path) => `@import ${cssString(path)};`).join('\n')]));
  const entities = perTable(
    program.model,
    memory,
    'endpoint',
    (table) => `${propertyKey(table.name)}: ${describeEndpoint(table)},`,
  );
  outputs.set(
    'react/main.ts',
    memory.once('entry', [pageFacts(program, memory), ...entities], () => printEntry(program, entities)),
  );
  outputs.set('public/index.html', printShell(appName));
}
