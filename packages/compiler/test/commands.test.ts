import { compile } from '@locus/nx/testing';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox } from '../../../tools/testing/sandbox.ts';
import { CommandSet } from '../commands/command-set.ts';
import { parseCommand, suggestArguments } from '../commands/parse.ts';

const of = (type, more) => ({ type, ...more });
const word = (...values) => ({ additionalData: { values } });
const command = (commandName, ...list) => ({ commandName, arguments: list });
const filter = (argumentName, type, additionalData) => ({ argumentName, type, additionalData });
const SIMPLE = 'string number boolean selector molang blockState jsonData scoreData coordinate integerRange'.split(' ');

const SCHEMA = {
  $customTypes: { point: [of('coordinate'), of('coordinate')] },
  vanilla: [
    {
      commands: [
        ...SIMPLE.map((type) => command(type, of(type))),
        command('move', of('$point', { argumentName: 'to' }), of('boolean', { isOptional: true }), of('number')),
        command('move', of('selector'), word('towards', 'from'), of('selector')),
        command('say', of('string', { argumentName: 'text', allowMultiple: true }), word('now')),
        command('do', of('subcommand', { allowMultiple: true }), word('then'), of('command')),
      ],
      subcommands: [
        {
          commandName: 'do',
          commands: [
            command('as', of('selector')),
            command('near', of('number')),
            command('near', of('number'), of('number')),
          ],
        },
      ],
      selectorArguments: [
        filter('r', 'number'),
        filter('tag', 'string', { supportsNegation: true, multipleInstancesAllowed: 'always' }),
        filter('mode', 'string', {
          values: ['easy', 'hard'],
          supportsNegation: true,
          multipleInstancesAllowed: 'whenNegated',
        }),
        filter('scores', 'scoreData'),
      ],
    },
    { requires: { targetVersion: ['>=', '1.10'], experimentalGameplay: ['!old'] }, commands: [command('modern')] },
  ],
};
const set = new CommandSet().add(SCHEMA);
const split = (line) => [line.split(' ', 1)[0], line.replace(/^\S+ ?/, '')];
const parse = (line) => parseCommand(set, ...split(line));

test('each type gives its value', () => {
  for (const [line, value] of Object.entries({
    'string "a \\"b\\"\\n"': 'a "b"\n',
    "string it's": "it's",
    'number -.5': -0.5,
    'boolean false': false,
    'selector Ada': { name: 'Ada' },
    'selector @e[ tag=!a, r = 2 ]': {
      target: '@e',
      filters: [
        { name: 'tag', value: 'a', negated: true },
        { name: 'r', value: 2, negated: false },
      ],
    },
    'molang "(a + 1) * 2"': '(a + 1) * 2',
    'blockState ["wood"="oak", age=3,lit=true]': { wood: 'oak', age: 3, lit: true },
    'jsonData {"a": ["}", 1]}': { a: ['}', 1] },
    'scoreData {a=1..4, b=!2}': { a: { min: 1, max: 4 }, b: { min: 2, max: 2, negated: true } },
    'coordinate ~-1': { mode: 'relative', value: -1 },
    'integerRange ..4': { max: 4 },
  }))
    assert.equal(parse(line).parsed?.args, [value], line);
});

test('overloads, optional and repeated arguments, subcommands and inner commands', () => {
  const at = (mode, value) => ({ mode, value });
  assert.equal(parse('move ^^2').parsed.fields, { to: [at('local', 0), at('local', 2)] });
  for (const line of ['move 1 2 true', 'move 1 2 true 3', 'move @s from Ada']) assert.ok(parse(line).parsed, line);
  assert.equal(parse('say now or never now').parsed.fields, { text: ['now', 'or', 'never'] });
  const inner = (name, args) => ({ command: name, args, fields: {} });
  assert.equal(parse('do near 1 2 near 3 then number 4').parsed.args, [
    inner('near', [1, 2]),
    inner('near', [3]),
    'then',
    inner('number', [4]),
  ]);
});

test('an error is at the word where the overload that got furthest failed', () => {
  // A bar marks the place.
  for (const [marked, message] of Object.entries({
    'number |1e': "Expected a number, but found '1e'.",
    'number 1 |2': "Expected the end of the command, but found '2'.",
    'move 1|': "Expected a coordinate such as 5, ~ or ^1 for 'to', but the command ends.",
    'move 1 2 |5': "Expected 'true', 'false' or the end of the command, but found '5'.",
    'move @s |toward @p': "Expected 'towards' or 'from', but found 'toward'. Did you mean 'towards'?",
    'do as @a then move 1 |x': "found 'x'",
    'do as @a |the number 1': "Expected 'as', 'near' or 'then'",
    'do as @a then |sya': "Did you mean 'say'?",
    'selector |@x': 'Expected a selector',
    'selector @a[|tga=x]': "Did you mean 'tag'?",
    'selector @a[r=|far]': "Expected a number for 'r', but found 'far'.",
    'selector @a[r=|!1]': 'cannot be negated',
    'selector @a[r=1,|r=2]': 'not there yet',
    'selector @a[mode=!easy,mode=hard,|mode=easy]': 'not there yet',
    'selector @a[scores={a=|x}]': 'Expected a range',
    'selector @a[tag=a|': "Expected ',' or ']'",
    'integerRange |4..1': 'Expected a range',
    'jsonData |{a: 1}': 'Expected valid JSON',
    'string |"open': 'quoted string',
    'molang |"(a"': 'brackets',
  })) {
    const [name, text] = split(marked);
    const { error } = parseCommand(set, name, text.replace('|', ''));
    assert.is(error?.offset, text.indexOf('|'), marked);
    assert.ok(error.message.includes(message), `${marked}: ${error.message}`);
  }
});

test('it says what may come next', () => {
  const next = (line) => suggestArguments(set, ...split(line)).map(({ text, expected }) => text ?? `<${expected}>`);
  assert.equal(next('move @s '), ['towards', 'from']);
  assert.equal(next('move @s f'), ['from']);
  assert.equal(next('do near 1 '), ['<a number>', 'as', 'near', 'then']);
  assert.equal(next('do as @a then mo'), ['molang', 'move', 'modern']);
  assert.equal(next('selector @a[r=1,m'), ['mode']);
  assert.equal(next('selector @a[mode=!'), ['easy', 'hard']);
  assert.equal([next('number 1 '), next('number x ')], [[], []]);
});

test('any text gives a result, and each word of a right command is among the suggestions before it', () => {
  const pieces = fc.constantFrom(
    'do as @a then ',
    'as ',
    'then ',
    'say ',
    'now ',
    '@a',
    '[',
    ']',
    '{',
    '}',
    '"',
    "'",
    '=',
    ',',
    '!',
    '~',
    '1',
    ' ',
    'tag',
    '\\',
  );
  const property = fc.property(
    fc.constantFrom(...set.commands.keys()),
    fc.array(pieces, { maxLength: 12 }),
    (name, parts) => {
      const text = parts.join('');
      const { parsed, error } = parseCommand(set, name, text);
      assert.ok(parsed ?? (error.offset >= 0 && error.offset <= text.length));
      for (const { offset } of suggestArguments(set, name, text)) assert.ok(offset <= text.length);
    },
  );
  fc.assert(property, { seed: 4, numRuns: 2000 });
  const words = 'as @a near 1 then move @s towards @p'.split(' ');
  words.forEach((next, index) => {
    const offered = suggestArguments(
      set,
      'do',
      words
        .slice(0, index)
        .map((one) => `${one} `)
        .join(''),
    );
    assert.ok(
      offered.some(({ text }) => text === next || (text === undefined && next === '1')),
      next,
    );
  });
  assert.match(parse(`${'do as @a then '.repeat(500)}number 1`).error.message, 'at most 32');
  assert.is(parse(`say ${'word '.repeat(20_000)}now`).parsed.args.length, 20_001);
});

test("a group counts if what it requires holds for the plugin's options", () => {
  const has = (options) => new CommandSet().add(SCHEMA, options).commands.has('modern');
  const cases = [{}, { targetVersion: '1.10.0' }, { targetVersion: '1.9' }, { experimentalGameplay: ['old'] }];
  assert.equal(cases.map(has), [true, true, false, false]);
});

const workflow = (steps) => `workflow Flow { trigger { manual } steps {\n${steps}\n} }`;
const placed = ({ filePath, line, column, rule }) => `${filePath}:${line}:${column} ${rule}`;

test("a kind's arguments are checked in a build, and reach the generated code parsed", async () => {
  const plugin = {
    name: 'pager',
    argumentTypes: {
      hour: { expected: 'an hour', parse: (text) => (/^\d+h$/.test(text) ? parseInt(text) : undefined) },
    },
    registerWorkflowStepKinds: () => [
      { kind: 'page', arguments: [[of('hour', { argumentName: 'at' })], [word('now'), of('integerRange')]] },
      { kind: 'free' },
      { kind: 'delay', arguments: [of('number')] },
    ],
  };
  const build = (steps) => compile({ files: { 'main.locus': workflow(steps) }, plugins: [plugin] });
  const { artifacts, errors } = await build('page 9h\npage now 1..3 // Soon\nfree a "b c"\ndelay { for: 1s }');
  assert.equal(errors, []);
  for (const part of ['({ at: 9 }), [9]', '["now", { min: 1, max: 3 }]', '["a", "b c"]', '$steps.delay('])
    assert.ok(artifacts['workflows/Flow.ts'].includes(part), part);
  const wrong = await build('page now 😀 x\npage\npage { at: 9 }');
  assert.equal(
    wrong.errors.map(({ line, column, length, rule }) => [line, column, length, rule]),
    [
      [2, 10, 2, 'invalid-argument'],
      [3, 1, 4, 'invalid-argument'],
      [4, 8, 2, 'invalid-step'],
    ],
  );
});

test('a schema file is an input, lists known words, and has its mistakes shown in place', () => {
  const schema = (
    type,
  ) => `// Comments are allowed.\n{ "vanilla": [{ "commands": [{ "commandName": "paint", "arguments": [\n{ "type": ${type},
    "additionalData": { "schemaReference": "words.json#/definitions/color" } }] }] }] }`;
  const project = new Sandbox({
    'locus.plugins.json': [{ name: 'art', commands: './art/commands.json' }],
    'art/commands.json': schema('"string"'),
    'art/words.json': { definitions: { color: { enum: ['green'] } } },
    'main.locus': workflow('paint gren'),
  });
  assert.equal(project.diagnose().map(placed), ['main.locus:2:7 unknown-value']);
  project.replace('art/words.json', 'green', 'gren');
  assert.equal(project.diagnose(), []);
  for (const [type, expected] of [
    ['"number"', 'main.locus:2:7 invalid-argument'],
    ['"nubmer"', 'art/commands.json:3:11 plugin-load'],
    ['5', 'art/commands.json:3:11 plugin-load'],
    ['"string" oops', 'art/commands.json:3:20 plugin-load'],
  ])
    assert.equal(
      project
        .write({ 'art/commands.json': schema(type) })
        .diagnose()
        .map(placed),
      [expected],
    );
  project.remove('art');
  assert.match(project.locus('build').output, "Plugin 'art' cannot read art/commands.json: it does not exist");
});

test.run();
