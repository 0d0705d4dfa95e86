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

  'reads-one-artifact': `export default { name: 'reads-one-artifact', onAfterGenerate(result, ctx) {
    result.artifacts['database/rows.ts'] += '// with ' + result.meta.warnings.length + ' warnings';
    ctx.writeArtifact('server.ts', 'Replaced');
  } };`,

  'tells-a-file-hook': `${NAMES} let seen;
  export default { name: 'tells-a-file-hook',
    onValidate({ database, pages, components }) { seen = names([...database.entities, ...pages, ...components]); },
    files: () => ({ transform: (_, text) => text + seen }),
  };`,

  'hears-a-file-hook': `const seen = [];
  export default { name: 'hears-a-file-hook',
    files: () => ({ transform(path, text) { seen.push(path + ' ' + text); return text; } }),
    setup(ctx) { ctx.registerGenerator('seen', ({ stores }) => ({ 'seen.txt': [...seen, stores.length].join() })); },
  };`,

  'tells-a-generator': `${NAMES} const byFile = new Map();
  export default { name: 'tells-a-generator',
    onFileParsed(path, { components }) { byFile.set(path, names(components)); },
    setup(ctx) { ctx.registerGenerator('by file', () => ({ 'by-file.json': JSON.stringify([...byFile]) })); },
  };`,

  'reorders-and-removes': `export default { name: 'reorders-and-removes',
    onParseComplete(asts) { if (asts.some(({ uploads }) => uploads.length > 0)) asts.reverse(); },
    onValidate(unified) {
      unified.database.entities.sort((a, b) => a.fields.length - b.fields.length);
      unified.workflows = unified.workflows.filter(({ steps }) => steps.length % 2 === 1);
    },
    onBeforeGenerate({ pages }) { if (pages.length > 1) pages.reverse().pop(); },
  };`,

  'prints-and-warns': `${NAMES} export default { name: 'prints-and-warns',
    buildStart(ctx) { console.log('Starting'); ctx.addWarning('Started'); },
    onValidate({ stores }, ctx) { console.log(names(stores)); for (const store of stores) ctx.addWarning('A store', store); },
    onBeforeGenerate({ actions }, ctx) { ctx.addWarning('Actions: ' + names(actions), actions.at(-1)); },
  };`,

  'extends-declarations': `export default { name: 'extends-declarations', extend: {
    entity(entity, ctx) {
      for (const { name, target } of entity.relations) {
        const count = ctx.lookup('entity', target)?.fields.length ?? 0;
        entity.fields.push({ name: name + 'Has' + count, type: 'Text?' });
      }
    },
    workflow(workflow, ctx) {
      if (workflow.steps.length > 1) ctx.addWarning('Long', workflow.steps.at(-1));
    },
  } };`,

  'visits-declarations': `const place = (node) => node ? [node.loc.file, node.loc.line, node.loc.column].join(':') : 'nowhere';
  const visit = (kind) => (node, ctx) => {
    const targets = (node.relations ?? []).map(({ target }) => ctx.lookup('entity', target));
    const lines = [place(node), ...targets.map((target) => place(target) + ' ' + target?.fields.length)];
    ctx.writeArtifact('visited/' + kind + '/' + node.name + '.txt', lines.join('; '));
    if (targets.length > 1) ctx.addWarning('Related', node);
    return kind === 'store' ? undefined : { name: node.name, file: node.loc.file };
  };
  const kinds = ['entity', 'page', 'component', 'store', 'action', 'workflow', 'upload'];
  export default { name: 'visits-declarations',
    each: Object.fromEntries(kinds.map((kind) => [kind, visit(kind)])),
    collect(results, ctx) {
      const first = results.page[0] && ctx.lookup('page', results.page[0].name);
      ctx.writeArtifact('visited/index.json', JSON.stringify([results, place(first)]));
    },
  };`,
};

export const PLUGIN_FILES = {
  'tools/shared.js': 'export const shared = [];',
  ...Object.fromEntries(Object.entries(PLUGIN_KINDS).map(([name, source]) => [`tools/${name}.js`, source])),
};
