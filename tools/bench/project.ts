// One project under the `locus` command.
import { writeFileSync } from 'node:fs';
import { Sandbox } from '../testing/sandbox.ts';
import { barChart } from './chart.ts';
import { measure, ratio, type Case } from './measure.ts';
import { floorScript } from './rivals.ts';
import { DECLARATION_PLUGINS, SMALL_PLUGINS, inFolder, range, workload } from './workload.ts';

const FILES = 1000;
export const APP = 'apps/app0';
const HOOKS =
  'setup buildStart onParseStart onFileParsed onParseComplete onWorkflowParse onWorkflowValidate onValidate onBeforeGenerate onAfterGenerate buildEnd';

function project(files = FILES): Sandbox {
  return new Sandbox(workload({ apps: 1, libraries: 0, files }));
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

/** Each round puts something new after `text`, in the file in the middle. */
function edited(sandbox: Sandbox, text: string, addition: string): Case {
  let count = 0;
  const file = `${APP}/src/desk${FILES / 2}.locus`;
  return { ...again(sandbox), prepare: () => sandbox.replace(file, text, text + addition.replace('#', `${count++}`)) };
}

function script(files: number, args: (sandbox: Sandbox) => string[]): Case {
  const sandbox = project(files);
  const words = args(sandbox);
  return { ...cold(sandbox), run: (env) => sandbox.run(process.execPath, words, env, APP) };
}

function reference(files: number, cli: string): Case {
  return script(files, () => [cli, 'build', '--src', '.', '--out', 'generated']);
}

/** Every file has an entity that is related to one entity in the first, so every edit reaches all of them. */
function allRelated(): Sandbox {
  const sandbox = project();
  for (const n of range(FILES))
    sandbox.replace(`${APP}/src/desk${n}.locus`, 'city:', 'head: belongs_to BranchA0F0?\n    city:');
  sandbox.build(`--src ${APP}`);
  return sandbox;
}

export function benchProject(): void {
  console.log(`One project of ${FILES} files`);
  const cli = process.env['LOCUS_REFERENCE_CLI'];
  const ours = project();
  const results = measure({
    ...(cli ? { reference: reference(FILES, cli) } : {}),
    cold: cold(ours),
    unchanged: again(ours),
    'node -e 0': { run: (env) => ours.run(process.execPath, ['-e', '0'], { ...env, NODE_OPTIONS: undefined }) },
    'a page edited': edited(ours, '<h1>', '#'),
    'an entity edited': edited(ours, 'blurb: Text?', ' note#: Text?'),
    'an edit that reaches all': edited(allRelated(), 'blurb: Text?', ' note#: Text?'),
    floor: script(FILES, (sandbox) => [floorScript(sandbox, APP)]),
  });
  if (results.reference) ratio('reference / cold', results.reference, results.cold);
  else console.log('  Set LOCUS_REFERENCE_CLI to compare with the reference compiler.');
  ratio('cold / floor', results.cold, results.floor);
  ratio('unchanged / node -e 0', results.unchanged, results['node -e 0']);
  for (const name of ['a page edited', 'an entity edited', 'an edit that reaches all'] as const)
    ratio(`${name} / cold`, results[name], results.cold);

  const chart = process.env['LOCUS_BENCH_CHART'];
  if (!chart) return;
  const { reference: theirs, ...others } = results;
  const beside = theirs && { 'A cold build of 1,000 files': { 'the reference compiler': theirs, Locus: results.cold } };
  writeFileSync(chart, barChart({ ...beside, 'Locus on those files': others }));
}

export function benchSizes(): void {
  console.log('Cold builds of 10, 1,000 and 10,000 files');
  const cli = process.env['LOCUS_REFERENCE_CLI'];
  const ten = cold(project(10));
  const small = measure({
    ...(cli ? { reference: reference(10, cli) } : {}),
    '10 files': ten,
    '10 files, no compile cache': { ...ten, run: (env) => ten.run({ ...env, NODE_DISABLE_COMPILE_CACHE: '1' }) },
  });
  for (const name of ['10 files', '10 files, no compile cache'] as const)
    if (small.reference) ratio(`reference / ${name}`, small.reference, small[name]);
  const large = measure({ '1,000 files': cold(project()), '10,000 files': cold(project(10 * FILES)) });
  for (const of of ['seconds', 'megabytes'] as const)
    ratio(`10,000 / 1,000, in ${of}`, large['10,000 files'], large['1,000 files'], of);
}

export function benchPlugins(): void {
  console.log(`Four small plugins, and ten with every hook empty, on ${FILES} files`);
  const hooks = HOOKS.split(' ')
    .map((hook) => `${hook}() {}`)
    .join(', ');
  const plugged = project();
  for (const n of range(10))
    plugged.write({ [`${APP}/plugin${n}.js`]: `export default { name: 'plugin${n}', ${hooks} };` });
  plugged.write({
    [`${APP}/locus.plugins.js`]: `export default ${JSON.stringify(range(10).map((n) => `./plugin${n}.js`))};`,
  });
  const plain = project();
  const small = project().write(inFolder(APP, SMALL_PLUGINS));
  const single = project().write(inFolder(APP, DECLARATION_PLUGINS));
  const results = measure({
    cold: cold(plain),
    'cold, four plugins': cold(small),
    'cold, ten plugins': cold(plugged),
    'cold, by declaration': cold(single),
    'a page': edited(plain, '<h1>', '#'),
    'a page, four plugins': edited(small, '<h1>', '#'),
    'an entity': edited(plain, 'blurb: Text?', ' note#: Text?'),
    'an entity, four plugins': edited(small, 'blurb: Text?', ' note#: Text?'),
    'an entity, by declaration': edited(single, 'blurb: Text?', ' note#: Text?'),
  });
  for (const name of ['cold', 'a page', 'an entity'] as const)
    ratio(`${name}: four plugins / none`, results[`${name}, four plugins`], results[name]);
  for (const name of ['cold', 'an entity'] as const)
    ratio(`${name}: by declaration / none`, results[`${name}, by declaration`], results[name]);
  ratio('an entity / cold, four plugins', results['an entity, four plugins'], results['cold, four plugins']);
  ratio('cold: ten plugins / none', results['cold, ten plugins'], results.cold);
}
