// Plugins of each kind that an incremental build could get wrong. Each leaves a trace of all that it has seen.

const NAMES = 'const names = (nodes) => nodes.map(({ name }) => name).join();';

/** By name, the source of a module. */
export const PLUGIN_KINDS = {
  'reads-entities': `${NAMES} export default { name: 'reads-entities', onValidate({ database }, ctx) {
    ctx.writeArtifact('entities.txt', names(database.entities));
    for (const entity of database.entities) if (entity.relations.length > 1) ctx.addWarning('Busy', entity);
  } };`,

  'reads-places': `export default { name: 'reads-places', onBeforeGenerate({ pages, stores }, ctx) {
    ctx.writeArtifact('places.txt', [...pages, ...stores].map(({ loc }) => [loc.file, loc.line, loc.column]).join(' '));
  } };`,

  'keeps-state': `let length = 0; const order = [];
  export default { name: 'keeps-state',
    onParseStart(_, text) { length += text.length; },
    onFileParsed(path, { actions }, ctx) { order.push(path); ctx.cache.set('actions', (ctx.cache.get('actions') ?? 0) + actions.length); },
    onAfterGenerate(_, ctx) { ctx.writeArtifact('state.txt', [length, order, ctx.cache.get('actions')].join()); },
  };`,

  'shares-state': `import { shared } from './shared.js'; ${NAMES}
  export default [
    { name: 'tells', onValidate({ components, workflows }) { shared.push(names(components)); (globalThis.told ??= []).push(names(workflows)); } },
    { name: 'hears', setup(ctx) { ctx.registerGenerator('heard', () => ({ 'heard.txt': [shared, globalThis.told].join() })); } },
  ];`,

  'clones-the-program': `import { createHash } from 'node:crypto';
  export default { name: 'clones-the-program', onValidate(unified, ctx) {
    ctx.writeArtifact('program.txt', createHash('sha256').update(JSON.stringify(structuredClone(unified))).digest('hex'));
  } };`,

  'adds-declarations': `export default { name: 'adds-declarations', onValidate({ stores }, ctx) {
    const unique = [...new Set(stores.map(({ name }) => name))];
    ctx.addVirtualAst('database { ' + unique.map((name) => 'entity LogOf' + name + ' { at: DateTime }').join(' ') + ' }');
  } };`,

  'changes-declarations': `export default { name: 'changes-declarations',
    onFileParsed(_, { databases }) {
      for (const { entities } of databases) for (const { fields } of entities) fields.push({ name: 'extra' + fields.length, type: 'Text?' });
    },
    onBeforeGenerate({ workflows, uploads }) { if (uploads.length > 0) for (const { steps } of workflows) steps.reverse(); },
  };`,

  'rewrites-artifacts': `export default { name: 'rewrites-artifacts', onAfterGenerate({ artifacts }) {
    const paths = Object.keys(artifacts).filter((path) => path.startsWith('react/pages/'));
    for (const path of paths) artifacts[path] += '// one of ' + paths.length + '\\n';
    if (paths.length % 2 === 0) delete artifacts['prisma/schema.prisma'];
  } };`,

  'tells-a-file-hook': `${NAMES} let seen;
  export default { name: 'tells-a-file-hook',
    onValidate({ database, pages, components }) { seen = names([...database.entities, ...pages, ...components]); },
    files: () => ({ transform: (_, text) => text + seen }),
  };`,
};

export const PLUGIN_FILES = {
  'tools/shared.js': 'export const shared = [];',
  ...Object.fromEntries(Object.entries(PLUGIN_KINDS).map(([name, source]) => [`tools/${name}.js`, source])),
};
