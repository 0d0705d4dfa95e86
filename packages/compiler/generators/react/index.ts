// What the browser's side has beside the files of pages, components and stores.
import { NOTICE } from '../../base/index.ts';
import type { Table } from '../../model/index.ts';
import { apiPath } from '../data/api.ts';
import { cssString, htmlText, literal, propertyKey, quote } from '../escape.ts';
import { UI_RUNTIME, bracketed, braces, sourceFile } from '../layout.ts';
import type { PagePart } from '../parts.ts';
import { styleSheet } from './styles.ts';

export function printEndpoint(table: Table): string {
  const relations = [...table.links].map(([name, { target }]) => [name, target.name] as const);
  const endpoint = literal({
    path: apiPath(table),
    key: table.key.name,
    relations: relations.length > 0 ? Object.fromEntries(relations) : undefined,
  });
  return `${propertyKey(table.name)}: ${endpoint},`;
}

export function printEntry(pages: readonly PagePart[], endpoints: readonly string[]): string {
  const lines = pages.map(({ name, route, guard }) => {
    const load = `load: () => import(${quote(`./pages/${name}.js`)})`;
    return `{ name: ${quote(name)}, route: ${quote(route)}, guarded: ${literal(guard !== undefined)}, ${load} },`;
  });
  const app = braces([`pages: ${bracketed('[', lines, ']')},`, `entities: ${braces(endpoints)},`]);
  return sourceFile([`import { mount } from ${quote(UI_RUNTIME)};`], [`mount(${app});`]);
}

export function printShell(title: string): string {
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

export function printStyleImports(styled: readonly string[]): string {
  const sheets = [`${UI_RUNTIME}/base.css`, '../theme.css', ...styled.map((name) => `./components/${name}.css`)];
  return styleSheet([sheets.map((path) => `@import ${cssString(path)};`).join('\n')]);
}
