// The benchmarks' workspace. Each file has two entities, a component, a page and a workflow.
export interface Shape {
  apps: number;
  libraries: number;
  files: number;
}

const FILES_PER_LIBRARY = 3;

export function feature(id: string): string {
  return `// Lending desk ${id}
database {
  entity Branch${id} {
    city: String @length(2, 60)
    postcode: String @unique
    staffed: Boolean @default(false)
    openedAt: DateTime @default(now())
    books: has_many Book${id}
  }

  entity Book${id} {
    isbn: String
    blurb: Text?
    fee: Decimal @min(0)
    copies: Integer @default(1)
    topics: list of String
    branch: belongs_to Branch${id}
  }
}

component Spine${id} {
  param isbn: String
  param copies: Integer
  ui {
    <div class="spine">
      <h3>{isbn}</h3>
      <p>On the shelf: {copies}</p>
    </div>
  }
}

page Shelf${id} {
  state {
    books: list of Book${id} = []
    wanted: String = ""
    loans: Integer = 0
  }

  on load {
    setBooks(find(Book${id}))
  }

  action lend${id}() {
    setLoans(loans + 1)
  }

  action stamp${id}() {
    log("book received")
  }

  ui {
    <Stack>
      <h1>Books</h1>
      <Input bind:value={wanted} placeholder="Title" />
      <Button on:click={lend${id}}>Lent {loans} today</Button>
      <Spine${id} for:each={book in books} isbn={book.isbn} copies={book.copies} />
    </Stack>
  }
}

workflow Intake${id} {
  trigger { on:create(Book${id}) }
  steps {
    run stamp${id}()
  }
  retry { max: 4, backoff: exponential, factor: 3 }
}
`;
}

const OTHER_PLUGINS = `const visits = { name: 'visits', onParseComplete: (_, ctx) => ctx.addVirtualAst('database { entity Visit { path: String } }') };
const ping = { name: 'ping', registerWorkflowStepKinds: () => [{ kind: 'ping', run: () => 'pong' }] };
export default [limit, glossary, visits, ping];`;

/** What a team writes first: a lint rule, a generator, an entity for every app, and a kind of step. */
export const SMALL_PLUGINS = {
  'locus.plugins.js': "export default ['./team-plugins.js'];",
  'team-plugins.js': `const limit = { name: 'limit', onValidate({ database }, ctx) {
  for (const entity of database.entities) if (entity.relations.length > 12) ctx.addWarning('Split it.', entity);
} };
const glossary = { name: 'glossary', onBeforeGenerate(_, ctx) {
  const line = ({ name, fields }) => name + ' has ' + fields.map((field) => field.name).join(' and ');
  ctx.registerGenerator('glossary', ({ database }) => ({ 'glossary.txt': database.entities.map(line).join('\\n') }));
} };
${OTHER_PLUGINS}`,
};

/** The same, with the lint rule and the generator as hooks for one declaration. */
export const DECLARATION_PLUGINS = {
  ...SMALL_PLUGINS,
  'team-plugins.js': `const limit = { name: 'limit', each: { entity(entity, ctx) {
  if (entity.relations.length > 12) ctx.addWarning('Split it.', entity);
} } };
const glossary = {
  name: 'glossary',
  each: { entity: ({ name, fields }) => name + ' has ' + fields.map((field) => field.name).join(' and ') },
  collect: (results, ctx) => ctx.writeArtifact('glossary.txt', results.entity.join('\\n')),
};
${OTHER_PLUGINS}`,
};

/** A plugin that imports a large package, which a warm thread cannot load afresh. */
export const HEAVY_PLUGIN = {
  'locus.plugins.js': "export default { plugins: ['./schemas.js'], inputs: { passThroughEnv: ['*'] } };",
  'schemas.js': `import { format } from 'prettier';
export default { name: 'schemas', onBeforeGenerate(_, ctx) {
  ctx.registerGenerator('schemas', async ({ database }) => {
    const types = database.entities.map(({ name }) => 'export type ' + name + ' = { id: number }').join(';');
    return { 'schemas.ts': await format(types, { parser: 'babel-ts' }) };
  });
} };`,
};

/** The same files, in a folder. */
export function inFolder(folder: string, files: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(files).map(([path, text]) => [`${folder}/${path}`, text]));
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** Each app imports two libraries, if there are any. */
export function librariesOf(app: number, { libraries }: Shape): string[] {
  return libraries === 0
    ? []
    : [...new Set([app % libraries, (app * 3 + 1) % libraries])].map((library) => `lib${library}`);
}

export function workload(shape: Shape): Record<string, string> {
  const files: Record<string, string> = {};
  for (const library of range(shape.libraries)) {
    files[`libs/lib${library}/Locus.toml`] = `[library]\nname = "lib${library}"\n`;
    for (const file of range(FILES_PER_LIBRARY))
      files[`libs/lib${library}/src/desk${file}.locus`] = feature(`L${library}F${file}`);
  }
  for (const app of range(shape.apps)) {
    files[`apps/app${app}/Locus.toml`] = `[app]\nname = "app${app}"\n`;
    for (const file of range(shape.files)) files[`apps/app${app}/src/desk${file}.locus`] = feature(`A${app}F${file}`);
    if (shape.libraries > 0)
      files[`apps/app${app}/src/imports.locus`] = librariesOf(app, shape)
        .map((name) => `import "${name}"\n`)
        .join('');
  }
  return files;
}
