// Each way of asking process.env is an input of the build, unless the variable is incidental or passed through.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appOf, buildOf, reasonsOf, valuesOf } from './observed-plugins.ts';
import { installed } from './probe-plugin.ts';

const added = (...names) => names.map((name) => `the environment variable ${name} was added`).sort();

/** `NAME` stands for a variable of each one's own. */
const BY_NAME = [
  'process.env.NAME',
  'env.NAME',
  'require("process").env.NAME',
  '(await import("esm-reader")).read("NAME")',
  '(({ NAME }) => NAME)(process.env)',
  '"NAME" in process.env',
  'Object.hasOwn(process.env, "NAME")',
  'process.env.hasOwnProperty("NAME")',
  'Object.prototype.propertyIsEnumerable.call(process.env, "NAME")',
  'Object.getOwnPropertyDescriptor(process.env, "NAME")?.value',
  'Reflect.get(process.env, "NAME")',
  'Object.create(process.env).NAME',
  'new Function("return process.env.NAME")()',
  '(await setTimeout(1), process.env.NAME)',
  'ctx.env("NAME")',
];

test('each way of asking for one variable is an input, and no other variable is', () => {
  const names = BY_NAME.map((_, index) => `ASKED_${index}`);
  const sandbox = appOf(BY_NAME.map((value, index) => ({ value: value.replaceAll('NAME', names[index]) }))).write(
    installed(
      'esm-reader',
      { type: 'module' },
      { 'index.js': "import { env } from 'node:process'; export const read = (name) => env[name];" },
    ),
  );
  buildOf(sandbox);
  assert.equal([...new Set(valuesOf(sandbox))], ['undefined', 'false']);
  assert.equal(reasonsOf(sandbox, { OTHER: '1' }), []);
  assert.equal(reasonsOf(sandbox, Object.fromEntries(names.map((name) => [name, 'set']))), added(...names));
  assert.equal([...new Set(valuesOf(sandbox))], ['set', 'true']);
});

/** What the doctor says that each plugin has read, which tells apart plugins that read the same. */
function inputsOf(sandbox, env) {
  const { plugins, errors } = JSON.parse(sandbox.locus('plugins doctor --src app --json', env).stdout);
  assert.equal(errors, []);
  return plugins.map(({ inputs }) => inputs);
}

const OF_NAMES = [
  'Object.keys(process.env)',
  'Reflect.ownKeys(process.env)',
  '(() => { const names = []; for (const name in process.env) if (Object.hasOwn(env, name)) names.push(name); return names; })()',
];
const OF_VALUES = [
  'Object.entries(process.env)',
  'Object.values(process.env)',
  '({ ...process.env }).COLOUR',
  'Object.assign({}, env).COLOUR',
  'Object.getOwnPropertyDescriptors(process.env).COLOUR.value',
  'JSON.stringify(process.env)',
  'inspect(process.env)',
  'inspect({ nested: process.env })',
  'format("%j", process.env)',
  'new URLSearchParams(process.env)',
  'structuredClone(process.env).COLOUR',
];

test('going through the variables makes their names an input, and the values that are read', () => {
  const ways = [...OF_NAMES, ...OF_VALUES];
  const sandbox = appOf(ways.map((value) => ({ value })));
  const inputs = inputsOf(sandbox, { COLOUR: 'a-shade-of-red' });
  const waysWith = (input) => ways.filter((_, index) => inputs[index].includes(input));
  assert.equal(waysWith('the set of environment variables'), ways);
  assert.equal(waysWith('the environment variable COLOUR'), OF_VALUES);

  buildOf(sandbox, { COLOUR: 'a-shade-of-red' });
  assert.equal(reasonsOf(sandbox, { COLOUR: 'a-shade-of-blue' }), ['the environment variable COLOUR changed']);
  const values = valuesOf(sandbox);
  assert.equal(
    ways.filter((_, index) => values[index].includes('a-shade-of-blue')),
    OF_VALUES,
  );
  assert.equal(reasonsOf(sandbox, { COLOUR: 'a-shade-of-blue', NEW: '' }), [
    'the set of environment variables changed',
  ]);
});

test('process.env can still be changed', () => {
  const sandbox = appOf([
    { value: '(process.env.MADE = 1, typeof process.env.MADE)' },
    { value: '(delete process.env.MADE, Object.keys(process.env).includes("MADE"))' },
  ]);
  buildOf(sandbox);
  assert.equal(valuesOf(sandbox), ['string', 'false']);
});

test('passThroughEnv covers process.env for its own plugin, and never ctx.env', () => {
  const members = "inputs: { passThroughEnv: ['TOKEN', 'SHARED', 'ASKED', 'TRACE_*'] }";
  const sandbox = appOf(
    [
      { value: '[env.TOKEN, env.SHARED, env.TRACE_ALL, Object.keys(env).length, ctx.env("ASKED")]', members },
      { value: '[env.SHARED, env.PROXY, ctx.env("ALSO_ASKED")]' },
    ],
    '"inputs": { "passThroughEnv": ["PROXY", "ALSO_ASKED"] }',
  );
  buildOf(sandbox);
  assert.equal(reasonsOf(sandbox, { TOKEN: '1', TRACE_ALL: '1', PROXY: '1' }), []);
  assert.equal(
    reasonsOf(sandbox, { SHARED: '1', ASKED: '1', ALSO_ASKED: '1' }),
    added('SHARED', 'ASKED', 'ALSO_ASKED'),
  );
});

test('an incidental variable counts when a plugin reads it, and not when its dependency does', () => {
  const reading = (name) => `module.exports = { name: '${name}', setup: () => void process.env.${name} };`;
  const sandbox = appOf([
    { value: "['FORCE_HYPERLINK', 'GITLAB_CI', 'npm_config_x', 'MY_DEBUG', 'REGION'].map(require('helper').read)" },
    { value: 'process.env.BUILD_NUMBER' },
    { value: "require('helper').render('process.env.BUILDKITE')" },
    { value: "(require('debug').list(), Object.hasOwn(process.env, 'PRESENT'))" },
  ]).write({
    ...installed(
      'helper',
      {},
      {
        'index.js': `exports.read = (name) => process.env[name];
          exports.render = (template) => new Function('return ' + template)();`,
      },
    ),
    ...installed('debug', {}, { 'index.js': 'exports.list = () => Reflect.ownKeys(process.env);' }),
    ...installed('named', {}, { 'index.js': reading('TRAVIS') }),
    ...installed('imported', { keywords: ['locus'] }, { 'index.js': reading('DRONE') }),
    'locus.plugins.js': "import imported from 'imported'; export default ['named', imported];",
  });
  buildOf(sandbox, { PRESENT: '1' });
  const incidental = { FORCE_HYPERLINK: '1', GITLAB_CI: '1', npm_config_x: '1', MY_DEBUG: '1' };
  assert.equal(reasonsOf(sandbox, { ...incidental, PRESENT: '1' }), []);
  const counted = ['REGION', 'BUILD_NUMBER', 'BUILDKITE', 'TRAVIS', 'DRONE'];
  assert.equal(
    reasonsOf(sandbox, Object.fromEntries(counted.map((name) => [name, '1']))),
    [...added(...counted), 'the environment variable PRESENT was removed'].sort(),
  );
});

test.run();
