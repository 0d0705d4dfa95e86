import { cpSync, readdirSync } from 'node:fs';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { Sandbox, succeeded } from '../tools/testing/sandbox.ts';
import { Server } from '../tools/testing/server.ts';
import { asOwner, inDatabase } from './storage.ts';
import { newDatabase, project, search, setUp } from './support.ts';

const SOURCE = `database { entity Post { title: String  email: String @unique @default("Nobody")  labels: String[]  slug: String? } }
action add(title: String) { return create(Post, { title: title, email: title }) }
workflow Add { trigger { manual } input { title: String } steps { const post = run add(title) } }`;

const SEARCH = `-- Neither this; nor the next is the end of a statement.
CREATE EXTENSION pg_trgm; /* ; /* ; */ ; */
CREATE EXTENSION IF NOT EXISTS citext;
DO $$ BEGIN CREATE EXTENSION "unaccent"; END $$;
SELECT title INTO old_titles FROM "Post";
DROP TABLE IF EXISTS audit;
CREATE TABLE audit (id serial, who citext DEFAULT E'a\\';b');
CREATE INDEX similar_titles ON "Post" USING gin (title gin_trgm_ops);
ALTER TABLE "Post" ALTER email TYPE citext, ALTER labels TYPE citext[];
ALTER TABLE "Post" ALTER email SET DEFAULT 'Nobody';
CREATE FUNCTION slug() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.slug = unaccent(NEW.title); RETURN NEW; END $$;
CREATE TRIGGER slug BEFORE INSERT ON "Post" FOR EACH ROW EXECUTE FUNCTION slug();
INSERT INTO "Post" (title) VALUES ('Été');`;

export function testExtensions(kind) {
  const test = suite(`extensions on ${kind}`);
  const app = project(SOURCE);
  let env;
  const migrate = () => app.locus('db migrate', env);
  const rows = (statement) => inDatabase(app.root, env, (store) => store.rows(statement));
  const database = async (folder) => asOwner(await newDatabase(kind, folder));

  setUp(test, async () => {
    env = await database(app.root);
    succeeded(migrate());
  });

  test('a migration installs extensions, and the planner leaves its citext columns alone', () => {
    app.write({ 'migrations/30000101000000_search.sql': SEARCH });
    assert.match(succeeded(migrate()).output, /_search\.sql\.\nNo new migration is needed/);
    app.write({ 'more.locus': 'database { entity More { } }' });
    succeeded(migrate());
    assert.not.match(app.read(`migrations/${readdirSync(app.path('migrations')).at(-1)}`), 'Post');
  });

  test('dev uses them, and so does a command that borrows its database', async () => {
    const dev = await Server.dev(app, env);
    assert.not.match(dev.output, 'Database:');
    assert.is((await dev.send('POST /api/post', { title: 'x', email: 'NOBODY' })).status, 409);
    const post = await dev.must('POST /api/post', { title: 'Crème', email: 'Ada', labels: ['A', 'b,c'] });
    assert.is(post.slug, 'Creme');
    assert.equal(post.labels, ['A', 'b,c']);
    for (const where of [{ email: 'ADA' }, { email: { startsWith: 'aD' } }, { labels: { has: 'a' } }])
      assert.equal(await dev.must(`GET /api/post?${search({ where })}`), [post]);
    const hash = `CREATE EXTENSION pgcrypto; UPDATE "Post" SET slug = encode(digest('a', 'md5'), 'hex') WHERE id = 1`;
    await dev.after(() => app.write({ 'migrations/30010101000000_hash.sql': hash }));
    assert.is((await dev.must('GET /api/post/1')).slug, '0cc175b9c0f1b6a831c399e269772661');
    assert.match(succeeded(app.locus('workflow:run Add --inputs {"title":"Noël"}', env)).output, "slug: 'Noel'");
    await dev.stop();
  });

  test('the bundle installs them with nothing beside it, and keeps them when no migration names them', async () => {
    succeeded(app.locus('bundle'));
    const away = new Sandbox();
    cpSync(app.path('dist'), away.path('dist'), { recursive: true });
    const production = await database(away.root);
    for (const title of ['Über', 'Öl']) {
      const server = await Server.start(away, ['dist/server.js'], production);
      assert.match((await server.must('POST /api/post', { title, email: title })).slug, /^(Uber|Ol)$/);
      await server.stop();
      away.remove('dist/migrations');
    }
  });

  test('a rehearsal does not reach the real tables, even where it needs an extension', async () => {
    await rows('CREATE TABLE by_hand (id serial); INSERT INTO by_hand DEFAULT VALUES');
    const file = 'migrations/30020101000000_reach.sql';
    app.write({ [file]: `DO $$ BEGIN PERFORM similarity('a', 'b'); INSERT INTO by_hand DEFAULT VALUES; END $$;` });
    succeeded(migrate());
    // A rollback does not undo nextval.
    assert.equal(await rows('SELECT last_value::int FROM by_hand_id_seq'), [[2]]);
  });

  test('an extension can be dropped and installed again, also in a schema of its own', async () => {
    app.write({
      'migrations/30030101000000_again.sql': `DROP EXTENSION pg_trgm CASCADE;
        CREATE SCHEMA addons; CREATE EXTENSION pg_trgm SCHEMA addons;
        CREATE INDEX similar_titles ON "Post" USING gist (title addons.gist_trgm_ops);`,
    });
    assert.match(succeeded(migrate()).output, 'No new migration is needed');
    assert.match((await rows("SELECT pg_get_indexdef('similar_titles'::regclass)")).join(), 'gist_trgm_ops');
  });

  test('an extension that is not there is an error that names the file and the fix', () => {
    app.write({ 'migrations/30040101000000_typo.sql': 'CREATE EXTENSION pg_trigram;' });
    const { status, output } = migrate();
    assert.is(status, 1);
    assert.match(
      output,
      /^migrations\/30040101000000_typo\.sql failed: .*pg_trigram.* Check the extension's name.*\n$/,
    );
    app.remove('migrations/30040101000000_typo.sql');
  });

  if (kind === 'PGlite')
    test('every extension that PGlite ships can be installed', async () => {
      const names = (await rows('SELECT name FROM pg_available_extensions')).flat();
      for (const name of ['uuid-ossp', 'moddatetime', 'intarray', 'earthdistance']) assert.ok(names.includes(name));
      const statements = names.map((name) => `CREATE EXTENSION IF NOT EXISTS "${name}" CASCADE;`);
      app.write({ 'migrations/30050101000000_all.sql': statements.join('\n') });
      succeeded(migrate());
      const uses = "SELECT sort('{2,1}'::int[]), (SELECT count(*) > 0 FROM pg_stat_statements)";
      assert.equal(await rows(uses), [[[1, 2], true]]);
    });

  test.run();
}
