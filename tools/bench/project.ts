// One large project under the `locus` command.
import { Sandbox } from '../testing/sandbox.ts';
import { measure, ratio, type Case } from './measure.ts';
import { range, workload } from './workload.ts';

const FILES = 1000;
export const APP = 'apps/app0';
const HOOKS =
  'setup buildStart onParseStart onFileParsed onParseComplete onWorkflowParse onWorkflowValidate onValidate onBeforeGenerate onAfterGenerate buildEnd';

function project(): Sandbox {
  return new Sandbox(workload({ apps: 1, libraries: 0, files: FILES }));
}

function again(sandbox: Sandbox): Case {
  return { run: (env) => sandbox.locus('build', env, APP) };
}

export function cold(sandbox: Sandbox): Case {
  return {
    ...again(sandbox),
    prepare: () => ['generated', '.locus'].forEach((folder) => sandbox.discard(`${APP}/${folder}`)),
  };
}

export function benchProject(): void {
  console.log(`One project of ${FILES} files`);
  const ours = project();
  let edits = 0;
  const edit = (): void => ours.replace(`${APP}/src/desk0.locus`, '<h1>', `<h1>${edits++}`);
  const results = measure({
    cold: cold(ours),
    unchanged: again(ours),
    'one file edited': { ...again(ours), prepare: edit },
  });
  ratio('unchanged / cold', results.unchanged, results.cold);
  ratio('one file edited / cold', results['one file edited'], results.cold);

  const cli = process.env['LOCUS_REFERENCE_CLI'];
  if (!cli) return console.log('  Set LOCUS_REFERENCE_CLI to compare with the reference compiler.');
  const theirs = project();
  const run: Case['run'] = (env) =>
    theirs.run(process.execPath, [cli, 'build', '--src', '.', '--out', 'generated'], env, APP);
  const beside = measure({
    reference: { ...cold(theirs), run, rounds: 3 },
    'cold, beside it': { ...cold(ours), rounds: 3 },
  });
  ratio('reference / cold', beside.reference, beside['cold, beside it']);
}

export function benchPlugins(): void {
  console.log(`Ten plugins with every hook empty, on ${FILES} files`);
  const hooks = HOOKS.split(' ')
    .map((hook) => `${hook}() {}`)
    .join(', ');
  const plugged = project();
  for (const n of range(10))
    plugged.write({ [`${APP}/plugin${n}.js`]: `export default { name: 'plugin${n}', ${hooks} };` });
  plugged.write({
    [`${APP}/locus.plugins.js`]: `export default ${JSON.stringify(range(10).map((n) => `./plugin${n}.js`))};`,
  });
  const results = measure({ 'cold, no plugin': cold(project()), 'cold, ten plugins': cold(plugged) });
  ratio('ten plugins / none', results['cold, ten plugins'], results['cold, no plugin']);
}
