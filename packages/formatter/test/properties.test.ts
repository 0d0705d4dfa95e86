import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { globSync } from 'tinyglobby';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { randomFrom } from '../../../tools/fuzz/random.ts';
import { REPOSITORY } from '../../../tools/process.ts';
import { Sandbox, succeeded } from '../../../tools/testing/sandbox.ts';
import { FlatTree, ROOT, parse } from '../../compiler/syntax/tree.ts';
import { compile } from '../../compiler/testing.ts';
import { formatSource } from '../index.ts';
import { VALID_MARKUP, randomProgram, seeds } from './programs.ts';
import { parses, rewrite, scramble } from './scramble.ts';

const SEED = 20;
const read = (path) => readFileSync(`${REPOSITORY}${path}`, 'utf8');
const FIXTURES = globSync(
  ['packages/compiler/test/fixtures/*.locus', 'e2e/fixtures/*.locus', 'examples/*/src/*.locus'],
  {
    cwd: REPOSITORY,
  },
)
  .sort()
  .map(read);

function forSeeds(numRuns, check) {
  fc.assert(
    fc.property(seeds, (seed) => check(randomFrom(seed))),
    { seed: SEED, numRuns },
  );
}

function commentsOf(text) {
  const tree = new FlatTree(parse(text).words, text);
  return tree
    .descendants(ROOT)
    .filter((node) => tree.kind(node).endsWith('comment'))
    .map((node) => tree.text(node).replace(/\s+/g, ' ').trim());
}

/** A refusal fails too, so the formatter's own check of its result is never what saves it. */
function assertSound(text) {
  const formatted = formatSource(text);
  assert.type(formatted, 'string', `This is refused:\n${text}`);
  assert.fixture(formatSource(formatted), formatted, `This changes again:\n${text}`);
  assert.equal(commentsOf(formatted), commentsOf(text));
}

test('random programs are never refused, keep their comments and format once and for all', () => {
  forSeeds(250, (random) => {
    const program = randomProgram(random);
    fc.pre(parses(program));
    assertSound(scramble(program, random, random.below(20)));
  });
});

test('so do real programs with scrambled spaces, separators and comments', () => {
  forSeeds(40, (random) => assertSound(scramble(random.pick(FIXTURES), random, 25)));
});

test('indentation makes no difference to the result', () => {
  const plain = FIXTURES.filter((text) => !/<pre>|<textarea[^>]*>\s/.test(text));
  forSeeds(30, (random) => {
    const text = random.pick(plain);
    assert.fixture(formatSource(text.replace(/^ */gm, () => random.pick(['', '\t', '     ']))), formatSource(text));
  });
});

test('the command never changes the generated output, whatever the line ends', async () => {
  const buildable = ['everything', 'awkward-names'].map((name) =>
    read(`packages/compiler/test/fixtures/${name}.locus`),
  );
  const files = Object.fromEntries(
    fc.sample(seeds, { seed: SEED, numRuns: 50 }).map((seed, index) => {
      const random = randomFrom(seed);
      const program = index < 10 ? random.pick(buildable) : randomProgram(random, VALID_MARKUP);
      return [`${index}.locus`, rewrite(program, random, 15).replaceAll('\n', index % 2 ? '\r\n' : '\n')];
    }),
  );
  const sandbox = new Sandbox(files);
  assert.match(succeeded(sandbox.locus('format')).stdout, '50 written');
  assert.match(succeeded(sandbox.locus('format --check')).stdout, '0 would change');
  for (const [name, text] of Object.entries(files)) {
    const formatted = sandbox.read(name);
    assert.not.match(formatted, text.includes('\r') ? /(?<!\r)\n/ : /\r/);
    const before = await compile({ files: { 'main.locus': text } });
    assert.equal(before.errors, [], text);
    assert.equal((await compile({ files: { 'main.locus': formatted } })).artifacts, before.artifacts, text);
  }
});

test.run();
