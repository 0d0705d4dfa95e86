import { SetupError } from '../../errors.ts';
import type { Connection } from '../connection.ts';
import { quoteText } from '../sql.ts';
import { definitionsIn } from './definitions.ts';
import type { EntryOf } from './format.ts';
import { comesWithAnother, keywordFor, type Scope } from './scope.ts';

// All of a database but its rows, as statements in an order that works.

type Step = EntryOf<'sql'>;
/** The oids of a catalog and of a row in it. */
type Address = `${number}:${number}`;

interface DatabaseObject {
  step: Step;
  isEarly: boolean;
}

export interface Structure {
  beforeRows: Step[];
  afterRows: Step[];
  /** Objects of a kind that a dump cannot hold, in words. */
  leftOut: string[];
}

/** Objects with a lower oid come with PostgreSQL. */
const FIRST_USER_OID = 16384;

const address = (catalog: string, oid: string): string => `${catalog}::oid || ':' || ${oid}`;

async function readObjects(connection: Connection, scope: Scope): Promise<Map<Address, DatabaseObject>> {
  const objects = new Map<Address, DatabaseObject>();
  for (const { from, where, statements: printed, isEarly = false } of definitionsIn(scope)) {
    const rows = await connection.rows<[Address, string, string[]]>(`
      SELECT ${address('o.tableoid', 'o.oid')}, pg_describe_object(o.tableoid, o.oid, 0), array_remove(${printed}, NULL)
      FROM ${from} WHERE (${where}) AND NOT ${comesWithAnother('o')} ORDER BY o.oid`);
    for (const [key, object, statements] of rows)
      objects.set(key, { step: { kind: 'sql', object, statements }, isEarly });
  }
  return objects;
}

/** What each object needs. A part, such as a table's row type or an extension's function, counts as its whole. */
class Dependencies {
  private readonly wholes = new Map<Address, Address>();
  private readonly needs = new Map<Address, Set<Address>>();

  static async read(connection: Connection): Promise<Dependencies> {
    const links = await connection.rows<[Address, Address, boolean]>(`
      SELECT ${address('classid', 'objid')}, ${address('refclassid', 'refobjid')},
        deptype IN ('e', 'i', 'P') AND objsubid = 0 OR deptype = 'a' AND (
          classid = 'pg_constraint'::regclass AND objid IN (SELECT oid FROM pg_constraint WHERE contypid <> 0 AND convalidated)
          OR classid = 'pg_attrdef'::regclass AND (refobjid, refobjsubid) IN (SELECT attrelid, attnum FROM pg_attribute WHERE attgenerated <> ''))
      FROM pg_depend WHERE objid >= ${FIRST_USER_OID} AND deptype <> 'S' ORDER BY classid, objid, refclassid, refobjid`);
    const dependencies = new Dependencies();
    for (const [part, whole, isPart] of links) if (isPart && part !== whole) dependencies.wholes.set(part, whole);
    for (const [from, to] of links) {
      const needer = dependencies.wholeOf(from);
      const needs = dependencies.needs.get(needer) ?? new Set();
      dependencies.needs.set(needer, needs.add(dependencies.wholeOf(to)));
    }
    return dependencies;
  }

  wholeOf(key: Address): Address {
    const whole = this.wholes.get(key);
    return whole === undefined ? key : this.wholeOf(whole);
  }

  of(key: Address): Address[] {
    return [...(this.needs.get(key) ?? [])].filter((need) => need !== key);
  }
}

function cannotDump(what: string): SetupError {
  return new SetupError(`No dump was written, because ${what}. Change that in a migration, or use pg_dump.`);
}

/** Gives the objects that are not `placed` yet, each after those that it needs. */
function inOrder(
  wanted: Address[],
  objects: Map<Address, DatabaseObject>,
  dependencies: Dependencies,
  placed: Set<Address>,
): Step[] {
  const steps: Step[] = [];
  const waiting = new Set<Address>();
  const place = (key: Address): void => {
    const step = objects.get(key)?.step;
    if (!step || placed.has(key)) return;
    if (waiting.has(key)) throw cannotDump(`${step.object} depends on itself, through other objects`);
    waiting.add(key);
    dependencies.of(key).forEach(place);
    placed.add(key);
    steps.push(step);
  };
  wanted.forEach(place);
  return steps;
}

async function readComments(connection: Connection, isDumped: (key: Address) => boolean): Promise<Step[]> {
  const [[mainPrefix] = []] = await connection.rows<[string]>("SELECT quote_ident(current_schema()) || '.'");
  // Schemas and extensions may be an administrator's. The other exceptions get new names in a restore.
  const comments = await connection.rows<[Address, string, string, string]>(`
    SELECT ${address('classoid', 'objoid')}, type, identity, description
    FROM pg_description, pg_identify_object(classoid, objoid, objsubid)
    WHERE objoid >= ${FIRST_USER_OID} AND type NOT IN ('schema', 'extension')
      AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid) = (classoid, objoid) AND deptype IN ('e', 'P'))
      AND NOT EXISTS (SELECT FROM pg_constraint c WHERE (c.tableoid, c.oid) = (classoid, objoid) AND contype = 'n')
    ORDER BY objoid, objsubid`);
  return comments
    .filter(([key]) => isDumped(key))
    .map(([, type, identity, text]) => {
      const name = identity
        .replace(/(?:(?:"[^"]*")+|[^\s"(),.]+)\.?/g, (word, at: number) =>
          word === mainPrefix && identity[at - 1] !== '.' ? '' : word,
        )
        .replace(' on ', type === 'domain constraint' ? ' ON DOMAIN ' : '$&');
      const statement = `COMMENT ON ${keywordFor(type)} ${name} IS ${quoteText(text)}`;
      return { kind: 'sql', object: `the comment on ${name}`, statements: [statement] };
    });
}

/** What has to wait until every object is there. */
async function readFinishingSteps(connection: Connection, scope: Scope, order: Address[]): Promise<Step[]> {
  const rows = await connection.rows<[Address, string, string[]]>(`
    SELECT ${address('tableoid', 'oid')}, pg_describe_object(tableoid, oid, 0), array_remove(ARRAY[
      CASE WHEN relkind = 'm' AND relispopulated THEN 'REFRESH MATERIALIZED VIEW ' || oid::regclass END,
      CASE WHEN relrowsecurity THEN format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', oid::regclass) END,
      CASE WHEN relforcerowsecurity THEN format('ALTER TABLE %s FORCE ROW LEVEL SECURITY', oid::regclass) END], NULL)
    FROM pg_class WHERE oid IN (${scope.relations('r', 'p', 'm')})`);
  const steps = new Map<Address, Step>(
    rows.map(([key, object, statements]) => [key, { kind: 'sql', object, statements }]),
  );
  const ordered = order.flatMap((key) => steps.get(key) ?? []).filter(({ statements }) => statements.length > 0);
  // A policy that binds the owner would hide rows from a view that is being filled.
  const isRefresh = ({ statements }: Step): boolean => statements.some((text) => text.startsWith('REFRESH'));
  return [...ordered.filter(isRefresh), ...ordered.filter((step) => !isRefresh(step))];
}

export async function readStructure(connection: Connection, scope: Scope): Promise<Structure> {
  const objects = await readObjects(connection, scope);
  const dependencies = await Dependencies.read(connection);
  const needed = new Set([...objects.keys()].flatMap((key) => dependencies.of(key)));

  const present = await connection.rows<[Address, string]>(`
    SELECT ${address('classid', 'objid')}, pg_describe_object(classid, objid, 0)
    FROM (${scope.objects} UNION SELECT tableoid, oid FROM pg_event_trigger t
      WHERE pg_has_role(evtowner, 'USAGE') AND NOT ${comesWithAnother('t')}) objects`);
  const leftOut = present.filter(([key]) => !objects.has(key));
  const [, missed] = leftOut.find(([key]) => needed.has(key)) ?? [];
  if (missed !== undefined) throw cannotDump(`a dump cannot hold ${missed}, which other objects need`);

  // A hosted database comes with extensions that the app may never use, and that the next database may lack.
  const provided = await connection.rows<[Address]>(
    `SELECT ${address('tableoid', 'oid')} FROM pg_extension WHERE NOT pg_has_role(extowner, 'USAGE')`,
  );
  for (const [key] of provided) {
    const extension = objects.get(key);
    if (extension && !needed.has(key)) extension.step.optional = true;
  }

  const placed = new Set<Address>();
  const early = [...objects].filter(([, { isEarly }]) => isEarly).map(([key]) => key);
  return {
    beforeRows: inOrder(early, objects, dependencies, placed),
    afterRows: [
      ...inOrder([...objects.keys()], objects, dependencies, placed),
      ...(await readFinishingSteps(connection, scope, [...placed])),
      ...(await readComments(connection, (key) => objects.has(dependencies.wholeOf(key)))),
    ],
    leftOut: leftOut.map(([, description]) => description),
  };
}
