import { readdirSync } from 'node:fs';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { succeeded } from '../tools/testing/sandbox.ts';
import { Server } from '../tools/testing/server.ts';
import { newDatabase, project, setUp } from './support.ts';

const SOURCE = `database {
  entity Post { title: String @unique  views: Integer  score: Float  note: Text?  spare: Text?  word: String  author: belongs_to Author  tags: has_many Tag }
  entity Author { name: String }
  entity Tag { label: String  posts: has_many Post }
}`;
const POST = {
  title: 'Hello',
  views: 7,
  score: 0.1 + 0.2,
  note: 'n',
  word: 'w',
  author: { create: { name: 'Ada' } },
  tags: { create: [{ label: 'x' }, { label: 'y' }] },
};

export function testMigrations(kind) {
  const test = suite(`migrations on ${kind}`);
  const app = project(SOURCE);
  const edit = (from, to) => app.replace('main.locus', from, to);
  const files = () => (app.has('migrations') ? readdirSync(app.path('migrations')) : []);
  const migrate = (args = '') => app.locus(`db migrate ${args}`, development);
  let development, production, dev;

  async function inProduction(work) {
    succeeded(app.locus('bundle'));
    const server = await Server.start(app, ['dist/server.js'], production);
    return work(server).finally(() => server.stop());
  }

  setUp(test, async () => {
    development = await newDatabase(kind, app.root);
    production = {
      ...(await newDatabase(kind, app.path('../production'))),
      LOCUS_DATA_ROOT: app.path('../production'),
    };
  });

  test('production makes no table without a migration', () => {
    assert.match(succeeded(app.locus('bundle')).output, 'There are no migrations');
    const { status, output } = app.run(process.execPath, ['dist/server.js'], { ...production, PORT: '0' });
    assert.is(status, 1);
    assert.match(output, /Create Post[^]*locus db migrate/);
  });

  test('the first migration takes in what dev has made, and builds another database', async () => {
    dev = await Server.dev(app, development);
    await dev.must('POST /api/post', POST);
    await dev.stop();
    assert.match(succeeded(migrate('--dry-run')).stdout, 'CREATE TABLE IF NOT EXISTS "Post"');
    assert.equal(files(), []);
    succeeded(migrate('First/Tables'));
    assert.match(files().join(), /^\d{14}_first_tables\.sql$/);
    await inProduction((server) => server.must('POST /api/post', POST));
  });

  test('dev makes harmless changes as they are saved, and keeps the rows', async () => {
    dev = await Server.dev(app, development);
    await dev.after(() =>
      edit('views: Integer  score: Float', 'views: BigInt  score: Decimal  slug: String @unique @default(nanoid())'),
    );
    await dev.after(() => edit('word: String', 'word: String[]'));
    await dev.after(() => edit('spare: Text?', ''));
    const { slug, ...post } = await dev.must('GET /api/post/1');
    assert.is(slug.length, 21);
    assert.equal(post, {
      id: 1,
      title: 'Hello',
      views: '7',
      score: '0.30000000000000004',
      note: 'n',
      word: ['w'],
      authorId: 1,
    });
  });

  test('dev refuses what would lose data or cannot work, and the last app goes on', async () => {
    const before = await dev.must('GET /api/post/1?include=tags');
    for (const [from, to, complaint] of [
      ['note: Text?', 'remark: Text?', /lose data:\n {2}- Drop Post\.note\n[^]*--rename/],
      ['score: Decimal', 'score: Integer', /Change Post\.score from numeric to integer/],
      ['posts: has_many Post', '', /Drop _Post_tags/],
      ['name: String', 'name: String  age: Integer', /Add Author\.age\n.*@default/],
    ]) {
      const source = app.read('main.locus');
      assert.match(await dev.after(() => edit(from, to), /Waiting for an edit/), complaint);
      assert.equal(await dev.must('GET /api/post/1?include=tags'), before);
      await dev.after(() => app.write({ 'main.locus': source }), /No problem is left/);
    }
    await dev.stop();
  });

  test('a drop needs the flag even if this database has nothing there', () => {
    const { status, output } = migrate();
    assert.equal([status, files().length], [1, 1]);
    assert.match(output, /Drop Post\.spare[^]*--accept-data-loss/);
    succeeded(migrate('--accept-data-loss'));
    assert.match(app.read(`migrations/${files()[1]}`), '-- Drop Post.spare. THIS CAN LOSE DATA.');
  });

  test('renamed fields, relations and entities keep their data, here and in production', async () => {
    const renamed = app
      .read('main.locus')
      .replaceAll('Post', 'Writing')
      .replace('title', 'headline')
      .replace('author:', 'writer:');
    app.write({ 'main.locus': renamed });
    assert.match(migrate('--rename Post.titel=headline').output, 'does not fit');
    succeeded(migrate('--rename Post=Writing --rename Post.title=headline,Writing.author=writer'));
    const check = async (server) => {
      const { headline, writer, tags, views } = await server.must('GET /api/writing/1?include=writer,tags');
      assert.equal([headline, writer.name, tags.map(({ label }) => label), views], ['Hello', 'Ada', ['x', 'y'], '7']);
      const another = { views: 1, score: 1, writerId: 1 };
      assert.is(
        (await server.send('POST /api/writing', { headline: 'Hello', ...another })).body.errors[0].path,
        'headline',
      );
      assert.ok((await server.must('POST /api/writing', { headline: 'New', ...another })).id > 1);
    };
    await inProduction(check);
    dev = await Server.dev(app, development);
    assert.not.match(dev.output, 'Database:');
    await check(dev).finally(() => dev.stop());
  });

  test("a migration of one's own is applied whole or not at all, and may not change afterwards", () => {
    const own = 'migrations/29990101000000_own.sql';
    const text = 'CREATE TABLE audit (line text);\nCREATE INDEX by_name ON "Author" (name);\n';
    app.write({ [own]: `${text}SELEC 1;\n` });
    assert.match(migrate().output, `${own}:3 failed: syntax error`);
    app.write({ [own]: `${text}COMMIT;\n` });
    assert.match(migrate().output, 'Remove BEGIN and COMMIT');
    app.write({ [own]: text });
    assert.match(succeeded(migrate()).output, `Applied ${own}.\nNo new migration is needed.`);
    app.write({ [own]: text.replace('audit', 'other') });
    assert.match(migrate().output, 'was edited after');
    app.write({ [own]: `\ufeff${text.replaceAll('\n', '\r\n')}` });
    edit('label: String', 'label: String @unique');
    assert.match(succeeded(migrate()).output, '29990101000001_make_tag_label_unique.sql');
  });

  test("a new file sorts after one of one's own, whatever that is called", () => {
    app.write({ 'migrations/z_index.sql': 'CREATE INDEX by_label ON "Tag" (label);' });
    edit('label: String', 'caption: String');
    assert.match(succeeded(migrate('--rename Tag.label=caption')).output, /z_index_\d{14}_rename/);
    edit('caption: String', 'motto: String?  caption: String');
    assert.match(succeeded(migrate()).output, /migrations\/z_index_\d{14}_add/);
  });

  test('a required field that fails only in production is warned of, and an earlier file prepares the rows', async () => {
    edit('entity Author', 'entity Shelf { }  entity Author');
    succeeded(migrate());
    await inProduction((server) => server.must('POST /api/shelf', {}));
    edit('Shelf { }', 'Shelf { room: String }');
    assert.match(succeeded(migrate()).output, "warning: 'Add Shelf.room' fails where the table has rows");
    succeeded(app.locus('bundle'));
    const { output } = app.run(process.execPath, ['dist/server.js'], { ...production, PORT: '0' });
    assert.match(output, 'in a new file that sorts before it');
    app.write({
      [`migrations/${files().at(-1).replace('_add_shelf_room', '_0_fill')}`]: `
        ALTER TABLE "Shelf" ADD COLUMN IF NOT EXISTS room text NOT NULL DEFAULT 'hall';
        ALTER TABLE "Shelf" ALTER COLUMN room DROP DEFAULT;`,
    });
    assert.match(succeeded(migrate()).output, 'No new migration is needed');
    assert.is((await inProduction((server) => server.must('GET /api/shelf/1'))).room, 'hall');
  });

  test.run();
}
