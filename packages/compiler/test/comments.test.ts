import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { formatSource } from '../../formatter/index.ts';
import { compile } from '../testing.ts';

/** Each `·` is a place between two tokens, outside the content of an element. */
const PROGRAM = `page·Home·{·ui·{ hello <p·title·=·"a"·id·=·{·1·}·>one {·2·} </·p·>
  <for:each·=·{·n·in·[·1·]·}·>{n}</·for:each·><br·/><hr·><pre·> kept </·pre·>
  <if·condition·=·{·true·}·>yes</·if·> <else·>no</·else·> }·}
component·Box·{·ui·{{·1·} and <b></·b·>}·}`;
const COMMENTS = [' /* c */ ', ' /* { } </b> > */ /* </ { */ ', ' // { </p>\n'];

const pieces = PROGRAM.split('·');
const outputOf = async (source) => {
  const { diagnostics, artifacts } = await compile({ files: { 'main.locus': source } });
  assert.equal(diagnostics, [], source);
  return artifacts;
};

test('a comment between two tokens of markup changes no output, and the formatter takes it', async () => {
  const plain = await outputOf(pieces.join(' '));
  for (const comment of COMMENTS) {
    const source = pieces.join(comment);
    assert.equal(await outputOf(source), plain, source);
    assert.equal(await outputOf(formatSource(source)), plain, source);
  }
});

test("a comment before the brace of 'ui' does not show the brace", async () => {
  const source = 'page A { ui /* c */ { hello } }';
  const { ast } = await compile({ files: { 'main.locus': source } });
  assert.equal(
    ast.pages[0].ui.map(({ value }) => value),
    ['hello'],
  );
  assert.is(formatSource(source), 'page A {\n  ui /* c */ {\n    hello\n  }\n}\n');
});

test.run();
