import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { CURRENT } from '../installation.ts';
import { RELEASES } from '../releases.ts';
import { findTypeBreaks, readDeclarations } from '../surface/declarations.ts';
import { readRecord } from '../surface/index.ts';

for (const release of RELEASES)
  test(`code that was written against the types of ${release.version} still compiles`, () => {
    assert.equal(findTypeBreaks(readRecord(release, 'declarations'), readDeclarations(CURRENT.packageRoot)), []);
  });

const released = readRecord(RELEASES[0], 'declarations');

/** What the comparison finds after these edits to the first release's own declarations. */
function breaksAfter(...edits) {
  const files = { ...released.files };
  for (const [from, to] of edits) {
    const file = Object.keys(files).find((name) => files[name].join('\n').includes(from));
    assert.ok(file, `No declaration has '${from}'.`);
    files[file] = [files[file].join('\n').replace(from, to)];
  }
  return findTypeBreaks(released, { ...released, files });
}

test('additions to the real declarations, and other spellings of the same types, are no break', () => {
  const breaks = breaksAfter(
    ['export type Expression = ', "export type Expression = { kind: 'brand_new'; loc: Loc } | "],
    ["export type OnDelete = 'cascade'", "export type OnDelete = 'set_default' | 'cascade'"],
    ['    relations: Relation[];', '    relations: Array<Relation>; rules?: string[];'],
    ['env(name: string): string | undefined;', 'env(name: string | URL, fallback?: string): string; added(): void;'],
    ['    dryRun?: boolean;', '    dryRun?: boolean; quiet?: boolean;'],
    ['    skipped: boolean;', '    skipped: boolean; tookMs: number;'],
    ['    buildEnd: [];', '    buildEnd: []; onAdded: [name: string];'],
    ['interface Declarations {', 'type Declarations = Renamed; export declare const added: 1; interface Renamed {'],
  );
  assert.equal(breaks, []);
});

test('a break deep in the real declarations is found', () => {
  const breaks = breaksAfter(
    ['    to: string;', '    column: string;'],
    ['    skipped: boolean;', ''],
    ['buildStart?(this: BundleContext)', 'buildStart?()'],
    ['    key: string;\n}', '    key: number;\n}'],
  );
  for (const expected of [
    'KnownAttribute.to is gone',
    'build()<0>.skipped is gone',
    'BundleHooks.buildStart(this) is gone',
    'StepContext.key was string, and is number',
  ])
    assert.ok(
      breaks.some((found) => found.endsWith(`: ${expected}`)),
      `${expected} is not in:\n${breaks.join('\n')}`,
    );
});

/** The released type of an exported value, its later type, and the break. */
const BREAKS = [
  ['(o: { a?: 1 }) => void', '(o: {}) => void', '(argument 1).a is gone'],
  ['(o: { a?: 1 }) => void', '(o: { a: 1 }) => void', '(argument 1).a can no longer be undefined'],
  ['(o: { a: 1 }) => void', '(o: { a: 1; b: 1 }) => void', '(argument 1).b is now required'],
  ['(a: string | number) => void', '(a: string) => void', '(argument 1) can no longer be number'],
  ['(a: string) => void', '(a: "only") => void', '(argument 1) was string, and is "only"'],
  ['(a: 1) => void', '(a: 1, b: 1) => void', '(argument 2) is now required'],
  ['(a: 1) => void', '() => void', '(argument 1) is gone'],
  ['() => Promise<{ a: 1 }>', '() => Promise<{ a?: 1 }>', '()<0>.a can now also be undefined'],
  ['() => string', '() => string | number', '() can now also be number'],
  ['() => "a" | "b"', '() => "a" | "c"', '() can no longer be "b"'],
  ['string[]', 'readonly string[]', ' was string[], and is readonly string[]'],
  ['Record<string, string>', 'Record<string, number>', '[key] was string, and is number'],
  ['(hook: (a: 1, ctx: 2) => void) => void', '(hook: (a: 1) => void) => void', '(argument 1)(argument 2) is gone'],
  ['(hook: () => string) => void', '(hook: () => number) => void', '(argument 1)() was string, and is number'],
  ['{ (a: 1): 1; (a: 2): 2 }', '{ (a: 1): 1 }', '(argument 1) was 2, and is 1'],
];

test('each kind of break is found, and named', () => {
  const declaring = (column, more) => ({
    entries: { it: 'index.d.ts' },
    files: { 'index.d.ts': [...BREAKS.map((row, index) => `export declare const v${index}: ${row[column]};`), more] },
  });
  const before = declaring(0, 'export declare const value: 1; export type Name = 1;');
  const after = declaring(1, 'export type value = 1;');
  const expected = BREAKS.map(([, , found], index) => `it: v${index}${found}`);
  assert.equal(findTypeBreaks(before, after).sort(), [...expected, 'it: value is gone', 'it: Name is gone'].sort());
});

test.run();
