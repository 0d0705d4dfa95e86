// Every shape of a relation is migrated to every other. The links are the same afterwards, or the change is refused.
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { build } from '../dist/compiler.cjs';
import { Store } from '../packages/runtime/database/connection.ts';
import { linkEntities } from '../packages/runtime/database/entities.ts';
import { migrate } from '../packages/runtime/database/migrations/migrate.ts';
import { Records } from '../packages/runtime/database/records.ts';
import { Sandbox } from '../tools/testing/sandbox.ts';
import { newDatabase, project } from './support.ts';

const LONG = `m${'é'.repeat(30)}`;

/** `forward` is the relation of a Post that leads to its target, and `back` the one that leads from there to the Post. */
function shape(target, forward, back, { key = 'serial', owner = 'Post' } = {}) {
  const [forwardName, forwardKind] = forward?.split(' ') ?? [];
  const [backName, backKind] = back?.split(' ') ?? [];
  const kind = forwardKind === 'required' ? 'belongs_to' : forwardKind;
  const marks = { belongs_to: backKind === 'has_one' ? '? @unique' : '?', has_one: '', has_many: '', required: '' };
  const inverse = (name) => (name ? ` inverse: ${name}` : '');
  const members = (entity) => [
    `serial: Integer @default(autoincrement()) ${key === 'serial' ? '@id' : '@unique'}`,
    `code: Integer @default(0) ${key === 'code' ? '@id' : '@unique'}`,
    'label: String @unique',
    forward && entity === owner ? `${forwardName}: ${kind} ${target}${marks[forwardKind]}${inverse(backName)}` : '',
    back && entity === target ? `${backName}: ${backKind} ${owner}${backKind === 'belongs_to' ? '?' : ''}` : '',
  ];
  const entities = [owner, 'Author', 'Editor'].map((entity) => `entity ${entity} { ${members(entity).join('\n')} }`);
  return {
    name: `${owner} ${forward ?? '-'} / ${target} ${back ?? '-'} by ${key}`,
    source: `database { ${entities.join('\n')} }`,
    owner,
    target,
    key,
    forwardName,
    backName,
    isRequired: forwardKind === 'required',
    hasManyTargets: forwardKind === 'has_many',
    hasManyOwners: backKind === 'has_many' || (!back && forwardKind !== 'has_many' && forwardKind !== 'has_one'),
    isJoined: forwardKind === 'has_many' && backKind === 'has_many',
  };
}

const SHAPES = [
  shape('Author', 'owner belongs_to', 'posts has_many'),
  shape('Author', 'writer belongs_to', 'writings has_many'),
  shape('Author', 'owner required', undefined),
  shape('Editor', 'owner belongs_to', 'posts has_many'),
  shape('Editor', 'owner required', undefined),
  shape('Author', 'owner belongs_to', 'posts has_many', { key: 'code' }),
  shape('Author', 'owner belongs_to', 'posts has_one'),
  shape('Author', 'owner has_one', 'posts has_one'),
  shape('Author', 'owner has_many', 'posts belongs_to'),
  shape('Author', undefined, 'posts has_many'),
  shape('Author', 'owner has_many', 'posts has_many'),
  shape('Author', 'writer has_many', 'writings has_many'),
  shape('Author', 'owner has_many', 'posts has_many', { key: 'code' }),
  shape('Author', 'owner has_many', 'posts has_many', { owner: 'Article' }),
  shape('Editor', 'owner has_many', 'posts has_many', { owner: 'Article' }),
  shape('Post', 'owner belongs_to', 'posts has_many'),
  shape('Post', 'owner has_one', 'posts has_one'),
  shape('Post', 'writer has_one', 'posts has_one'),
  shape('Post', 'owner has_many', 'posts has_many'),
  shape('Post', 'writer has_many', 'posts has_many'),
  shape('Post', 'owner has_many', 'earlier has_many'),
  shape('Post', 'posts has_many', 'owner has_many'),
  shape('Post', `${LONG} has_many`, 'zone has_many'),
  shape('Article', 'writer has_many', 'earlier has_many', { owner: 'Article' }),
];

const { DATABASE_URL } = await newDatabase('PostgreSQL');
const store = new Store({ config: { connectionString: DATABASE_URL } }, 'test');
test.after(() => store.close());

for (const one of SHAPES) {
  const app = project(one.source)
    .linkPackages('@locus/nx')
    .write({ 'package.json': { type: 'module' } });
  const { ok, diagnostics } = await build({ projectRoot: app.root });
  assert.ok(ok, `${one.name}: ${diagnostics[0]?.message}`);
  one.app = (await import(pathToFileURL(app.path('generated/server.ts')).href)).default;
}

const NUMBERS = [1, 2, 3];
/** An Article is a Post with another name. */
const labelOf = (entity, number) => `${entity.replace('Article', 'Post')} ${number}`;

/** Pairs of an owner's number and a target's, as many as the shape allows. No pair is its own mirror image. */
function linksFor({ hasManyTargets, hasManyOwners }, seed) {
  const [extra] = fc.sample(
    fc.subarray(
      [
        [1, 3],
        [2, 1],
      ],
      { minLength: 1 },
    ),
    { seed, numRuns: 1 },
  );
  const cycle = [
    [1, 2],
    [2, 3],
    [3, 1],
  ];
  if (hasManyTargets && hasManyOwners) return [...cycle, ...extra];
  if (hasManyOwners)
    return [
      [1, 2],
      [2, 3],
      [3, 2],
    ];
  return hasManyTargets
    ? [
        [1, 2],
        [1, 3],
        [2, 1],
      ]
    : cycle;
}

async function fill(records, from, links) {
  const { owner, target, forwardName, backName, isRequired } = from;
  const selector = (entity, number) => ({ label: labelOf(entity, number) });
  for (const entity of ['Author', 'Editor', owner]) {
    for (const number of NUMBERS) {
      const needed = isRequired && entity === owner && { [forwardName]: { connect: selector(target, 1) } };
      // The codes are the serial numbers in another order, so a link that is read by the wrong key leads to a wrong record.
      await records.create(entity, { ...selector(entity, number), code: (number % 3) + 1, ...needed });
    }
  }
  for (const [near, far] of links) {
    const [one, other] = [selector(owner, near), selector(target, far)];
    if (forwardName) await records.update(owner, { where: one }, { [forwardName]: { connect: other } });
    else await records.update(target, { where: other }, { [backName]: { connect: one } });
  }
}

/** The links as each declared side gives them. */
async function readLinks(records, { owner, target, forwardName, backName }) {
  const from = async (entity, relation, describe) =>
    (await records.find(entity, { include: relation }))
      .flatMap((record) => [record[relation] ?? []].flat().map((other) => describe(record.label, other.label)))
      .sort();
  return [
    ...(forwardName ? [await from(owner, forwardName, (near, far) => `${near} > ${far}`)] : []),
    ...(backName ? [await from(target, backName, (far, near) => `${near} > ${far}`)] : []),
  ];
}

function renamesBetween(from, to) {
  const sameTarget = labelOf(from.target, 0) === labelOf(to.target, 0);
  const field = (entity, old, now) => (old && now && old !== now ? [`${entity}.${old}=${now}`] : []);
  return [
    ...(from.owner === to.owner ? [] : [`${from.owner}=${to.owner}`]),
    ...field(from.owner, from.forwardName, to.forwardName),
    ...(sameTarget ? field(from.target, from.backName, to.backName) : []),
  ];
}

class Undo extends Error {}

/** Gives the work's result, and leaves the database as it was. */
async function tentatively(connection, work) {
  let result;
  const attempt = connection.transaction(async (inside) => {
    result = await work(inside);
    throw new Undo();
  });
  await attempt.catch((error) => (error instanceof Undo ? undefined : Promise.reject(error)));
  return result;
}

const migrateTo = (connection, folder, { app }, options) =>
  migrate(connection, { projectRoot: folder.root, ...app, name: 'step', renames: [], ...options });

/** The links after the migration, or undefined if it is refused. */
function linksAfter(connection, migrations, to, options) {
  return tentatively(connection, async (inside) => {
    try {
      await migrateTo(inside, new Sandbox(migrations), to, options);
    } catch (error) {
      if (error.name === 'SetupError') return undefined;
      throw error;
    }
    return readLinks(new Records(linkEntities(to.app), inside), to);
  });
}

for (const [seed, from] of SHAPES.entries()) {
  test(`from ${from.name}`, () =>
    tentatively(store, async (inside) => {
      const folder = new Sandbox();
      const { written } = await migrateTo(inside, folder, from);
      const migrations = { [`migrations/${written.file}`]: written.text };
      const links = linksFor(from, seed);
      await fill(new Records(linkEntities(from.app), inside), from, links);
      const expected = links.map(([near, far]) => `${labelOf(from.owner, near)} > ${labelOf(from.target, far)}`).sort();
      for (const to of SHAPES) {
        const renames = renamesBetween(from, to);
        const sameEnds = labelOf(from.target, 0) === labelOf(to.target, 0) && from.key === to.key;
        const told = await linksAfter(inside, migrations, to, { renames });
        if (from.isJoined && to.isJoined && sameEnds)
          assert.ok(told, `${renames} is refused, on the way to ${to.name}`);
        // Without a flag, nothing shows that a name has moved to the other side.
        const namesChangeSides = from.forwardName === to.backName || from.backName === to.forwardName;
        const untold = renames.length === 0 || namesChangeSides ? undefined : await linksAfter(inside, migrations, to);
        for (const side of [...(told ?? []), ...(untold ?? [])]) assert.equal(side, expected, `to ${to.name}`);

        if (sameEnds) continue;
        const accepted = await linksAfter(inside, migrations, to, { acceptDataLoss: true });
        for (const side of accepted ?? []) assert.equal(side, [], `links are left, on the way to ${to.name}`);
      }
    }));
}

test('the join table of an entity with itself is renamed by its relation, not by its own name', () =>
  tentatively(store, async (inside) => {
    const [from, to] = ['owner', 'writer'].map((name) =>
      SHAPES.find((one) => one.name.startsWith(`Post ${name} has_many / Post`)),
    );
    const folder = new Sandbox();
    await migrateTo(inside, folder, from);
    const refusal = (renames) => migrateTo(inside, folder, to, { renames }).catch(({ message }) => message);
    assert.match(await refusal(['_Post_owner=_Post_posts']), 'as in --rename Post.owner=NEW');
    assert.match(await refusal(['Post.ownr=writer']), 'does not fit');
    const confirm = async (question) => question === 'Was Post.owner renamed to writer?';
    assert.ok((await migrateTo(inside, folder, to, { confirm })).changes.includes('Rename _Post_owner to _Post_posts'));
  }));

test.run();
