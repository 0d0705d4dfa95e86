// After any edit, parsing from the old tree gives what a fresh parse gives.
import { readFileSync } from 'node:fs';
import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { globSync } from 'tinyglobby';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { REPOSITORY } from '../../../tools/process.ts';
import { Reporter } from '../diagnostics/reporter.ts';
import { LiveFile } from '../live/file.ts';
import { parseFile } from '../syntax/parse-file.ts';

const SEED = Number(process.env.LOCUS_EDIT_SEED ?? 8);
const RUNS = Number(process.env.LOCUS_EDIT_STEPS ?? 60);
const PROGRAMS = globSync(['packages/compiler/test/fixtures/*.locus', 'e2e/fixtures/*.locus'], { cwd: REPOSITORY })
  .sort()
  .map((path) => readFileSync(`${REPOSITORY}/${path}`, 'utf8'));
const TYPED = [
  ...' \n\r\t{}()<>/*"\'`$:,;=.@?x1😀😁é',
  ...'||\r\n|\n\n|/*|*/|/* 😀 */|// 😀\r\n|${|</p>|<p>| in |state|return|\\u|on_load'.split('|'),
  '\npage Extra { }\n',
  '\npage two ',
  '\n/*\npage Old { }\n*/\n',
  '\ndatabase { entity E { a: Text } }\n',
];

function outcome(parse) {
  const reporter = new Reporter({ file: '.', line: 1, column: 1 });
  const { ast, isWhole, texts } = parse(reporter);
  return {
    ast,
    isWhole,
    texts: [...texts.values()],
    findings: reporter.findings,
    maybeDeclared: reporter.maybeDeclared,
  };
}

function compare(file, text) {
  const live = outcome((reporter) => file.parse(text, reporter));
  const fresh = outcome((reporter) => parseFile('a.locus', text, reporter));
  deepStrictEqual(live, fresh);
  return live;
}

const place = fc.noBias(fc.nat(1e6));
const edit = fc.record({
  kind: fc.constantFrom('type', 'type', 'type', 'between', 'line', 'move', 'undo', 'undo', 'mend'),
  at: place,
  other: place,
  length: fc.constantFrom(0, 0, 0, 1, 1, 2, 7, 90),
  typed: fc.constantFrom(...TYPED),
});

function apply({ kind, at, other, length, typed }, history, lastWhole) {
  const text = history.at(-1);
  if (kind === 'undo') return history.at(-2) ?? text;
  if (kind === 'mend') return lastWhole;
  if (kind === 'type') {
    const characters = [...text];
    characters.splice(at % (characters.length + 1), length, typed);
    return characters.join('');
  }
  const parts = text.split({ between: /(?<= )/, line: /(?<=\n)/, move: /(?<=\n\n)/ }[kind]);
  if (kind === 'between') parts.splice(at % parts.length, 0, typed);
  else
    parts.splice(
      other % parts.length,
      0,
      ...(length > 1 ? [parts[at % parts.length]] : parts.splice(at % parts.length, 1)),
    );
  return parts.join('');
}

test('random edits', () => {
  const seen = { whole: 0, broken: 0 };
  const edits = fc.array(edit, { minLength: 25, maxLength: 25 });
  const property = fc.property(fc.constantFrom(...PROGRAMS), edits, (program, steps) => {
    const file = new LiveFile('a.locus');
    const history = [program];
    let lastWhole = program;
    compare(file, program);
    for (const step of steps) {
      history.push(apply(step, history, lastWhole));
      const { isWhole: whole } = compare(file, history.at(-1));
      if (whole) lastWhole = history.at(-1);
      seen[whole ? 'whole' : 'broken']++;
    }
    file.close();
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
  assert.ok(seen.whole > RUNS * 5 && seen.broken > RUNS * 5, JSON.stringify(seen));
});

test('a program that is typed, and then deleted, a character at a time', () => {
  const characters = [
    ...'page A {\n  ui { <p>😀 {`a${1}`}</p> }\n}\n/*\npage B { }\n*/\nworkflow C { steps {\n  notify 😁 "x"\n} }\n',
  ];
  const file = new LiveFile('a.locus');
  const lengths = characters.map((_, index) => index + 1);
  for (const length of [...lengths, ...lengths.toReversed()])
    compare(file, `store S { a: 1 }\n${characters.slice(0, length).join('')}\npage Z { }\n`);
});

test('declarations and entities keep their nodes while their text stays, also through a syntax error', () => {
  const text = (field, gap) => `page A { }\n${gap}database {\n  entity E { ${field} }\n  entity F { }\n}\npage B { }\n`;
  const file = new LiveFile('a.locus');
  const nodes = ({ ast }) => [ast.pages[0], ast.databases[0].entities.at(-1), ast.pages[1]];
  const before = nodes(compare(file, text('a: Text', '')));
  for (const version of [text('b: Text', '\n\n'), text('b: @', '\n'), text('c: Text', '  ')])
    nodes(compare(file, version)).forEach((node, index) => assert.is(node, before[index]));
});

test('nesting is refused from the same depth', () => {
  const file = new LiveFile('a.locus');
  const verdicts = new Set();
  for (let depth = 490; depth < 505; depth++) {
    const value = `${'['.repeat(depth)}${']'.repeat(depth)}`;
    for (const text of [`store S { a: ${value} }`, `database { entity E { a: Json @default(${value}) } }`])
      verdicts.add(compare(file, text).isWhole);
  }
  assert.is(verdicts.size, 2);
});

test('in a broken file, text at the margin that only looks like a declaration is no error', () => {
  const before =
    'page A { ui { <p>\npage one\nstore two\n</p> } }\n/*\npage Old {\n*/\naction a { log(`\npage three`) }\n';
  const { findings, ast } = compare(new LiveFile('a.locus'), `${before}page B { oops }\n${before.replace('A', 'C')}`);
  assert.equal([findings.map(({ loc }) => loc.line), ast.pages.map(({ name }) => name)], [[10], ['A', 'C']]);
});

test.run();
