// One plugin with every hook, each of which reports what it is given.
import { report, typesOf } from './report.js';

const CONTEXT =
  'addWarning addError addVirtualAst writeArtifact registerGenerator readFile env cache projectRoot options';
const FILE_SYSTEM =
  'readFile writeFile readJson writeJson readdir allFiles mkdir unlink copyFile lastModified directoryHasAnyFile';
const BUNDLE = `emitError emitWarning emitInfo getImportCode getDefaultExportCode getUsableResourcePath cache bundler.id
  bundler.config.bundle.mode bundler.resolve bundler.getAsset bundler.addOrUpdateAsset`;
const BUNDLE_MODULE = `${BUNDLE} graph getImporters getCurrentImporter shouldMap load`;

const membersOf = (value) => typesOf(value, Object.keys(value).join(' '));
const shapeOf = (value) => (typeof value === 'object' && value !== null ? membersOf(value) : typeof value);

/** A place stands on one line of the record. */
const shortPlaces = (_, value) => (value?.file && value.line ? `${value.file}:${value.line}:${value.column}` : value);

const order = [];

function hook(name, work) {
  return (...args) => {
    if (!order.includes(name)) order.push(name);
    report(name, { arguments: args.slice(0, -1).map(shapeOf), ctx: typesOf(args.at(-1), CONTEXT) });
    return work?.(...args);
  };
}

function files(context) {
  report('files', {
    ...typesOf(
      context,
      'options.mode compileFiles getAliases projectRoot projectConfig.resolvePackPath fileType.getId',
    ),
    fileSystem: typesOf(context.fileSystem, FILE_SYSTEM),
    outputFileSystem: typesOf(context.outputFileSystem, FILE_SYSTEM),
  });
  const names = 'buildStart include ignore transformPath load registerAliases require finalizeBuild buildEnd'.split(
    ' ',
  );
  return {
    ...Object.fromEntries(names.map((name) => [name, (...args) => report(`files.${name}`, { ...args })])),
    async read(path, handle) {
      report('files.read', path);
      return (await handle.getFile()).text();
    },
    transform(path, text, required) {
      report('files.transform', { path, text, required });
      return text.toUpperCase();
    },
  };
}

function bundleHook(name, members, describe = (...args) => ({ ...args.map((arg) => typeof arg) })) {
  return function (...args) {
    report(`bundle.${name}`, { arguments: describe(...args), this: typesOf(this, members) });
  };
}

const bundle = {
  setup: bundleHook('setup', BUNDLE),
  buildStart: bundleHook('buildStart', BUNDLE),
  load: bundleHook('load', BUNDLE_MODULE, (module) => typesOf(module, 'source type content map lang isEntry')),
  parsed: bundleHook('parsed', BUNDLE_MODULE, (info) =>
    typesOf(info, 'type chunk.source parsed.ast parsed.dependencies'),
  ),
  resolve: bundleHook('resolve', BUNDLE_MODULE),
  transform: bundleHook('transform', BUNDLE_MODULE),
  transformStyle: bundleHook('transformStyle', BUNDLE_MODULE),
  transformHtml: bundleHook('transformHtml', BUNDLE),
  buildEnd: bundleHook('buildEnd', BUNDLE, (result) =>
    typesOf(result, 'js.content css.content html.content resources'),
  ),
};

function pipeline(config, manager, options) {
  const members = 'resolvePath writeFile manifest.get referenceDir packagesDir';
  report('pipeline', { config, manager: typesOf(manager, members), options: membersOf(options) });
  return () => manager.writeFile(manager.resolvePath(config.target), 'from a pipeline');
}

const STEP_KINDS = [
  { kind: 'probe', schema: { type: 'object' }, run: (step) => report('step with fields', step) },
  {
    kind: 'announce',
    arguments: [{ argumentName: 'team' }, { argumentName: 'levels', type: 'integerRange' }],
    run: (step, { ctx }) =>
      report('step', { step, bindings: ctx.bindings, ctx: typesOf(ctx, 'log log.push bindings key') }),
  },
];

const probe = {
  name: 'probe',
  options: { greeting: 'Hello' },
  setup: hook('setup', (ctx) =>
    ctx.registerGenerator('probe', (unified) => ({
      'probe/ast.json': JSON.stringify(unified, shortPlaces),
      'probe/order.txt': order.join(' '),
    })),
  ),
  registerWorkflowStepKinds: hook('registerWorkflowStepKinds', () => STEP_KINDS),
  buildStart: hook('buildStart', (ctx) =>
    ctx.writeArtifact('probe/read.txt', ctx.options.greeting + ctx.readFile('public/note.txt')),
  ),
  onParseStart: hook('onParseStart'),
  onFileParsed: hook('onFileParsed'),
  onParseComplete: hook('onParseComplete', (_, ctx) =>
    ctx.addVirtualAst({
      kind: 'entity',
      name: 'Virtual',
      fields: [{ name: 'path', type: 'String', annotations: ['@unique'] }],
      loc: { file: 'virtual://probe', line: 1, column: 1 },
    }),
  ),
  onWorkflowParse: hook('onWorkflowParse'),
  onWorkflowValidate: hook('onWorkflowValidate'),
  onValidate: hook('onValidate'),
  onBeforeGenerate: hook('onBeforeGenerate'),
  onAfterGenerate: hook('onAfterGenerate', ({ artifacts }) => {
    artifacts['probe/bytes.bin'] = new Uint8Array([0, 255]);
  }),
  buildEnd: hook('buildEnd'),
  capabilities: { tokens: ['probed'], validations: [{ id: 'probe', run: hook('validation') }] },
  files,
  bundle,
  pipelines: [{ key: 'probe', bucket: 'static', plugin: pipeline }],
  presets: './presets',
};

export default { plugins: [probe], assets: { probe: { target: './generated/probe/pipeline.txt' } } };
