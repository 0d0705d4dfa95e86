import { MAIN_SCHEMA, nameIn, type Scope } from './scope.ts';

// How each kind of object is made again, read from the catalogs of PostgreSQL 13 or later. The migrations would not
// do for that: `locus dev` changes a database without one, and the files may be of another version than the data.

export interface Definition {
  /** The catalog has the alias `o`. */
  from: string;
  where: string;
  /** An array of statements. Nulls in it are left out. */
  statements: string;
  /** Rows may need it. The rest is made after the rows, so that no trigger fires and references may form cycles. */
  isEarly?: boolean;
}

const optionsOf = (options: string): string => `' WITH (' || array_to_string(${options}, ', ') || ')'`;

const collateClause = (collation: string, type: string): string =>
  `CASE WHEN ${collation} <> (SELECT typcollation FROM pg_type base WHERE base.oid = ${type})
    THEN ' COLLATE ' || ${collation}::regcollation END`;

const RELATION = nameIn('o.relnamespace', 'o.relname');
const TYPE = nameIn('o.typnamespace', 'o.typname');

const columnsOf = (relation: string): string => `(
  SELECT string_agg(concat(quote_ident(attname), ' ', format_type(atttypid, atttypmod),
    ${collateClause('attcollation', 'atttypid')},
    CASE WHEN attgenerated <> '' THEN format(' GENERATED ALWAYS AS (%s) %s', pg_get_expr(adbin, adrelid),
      CASE attgenerated WHEN 's' THEN 'STORED' ELSE 'VIRTUAL' END) END,
    CASE WHEN attnotnull THEN ' NOT NULL' END), ', ' ORDER BY attnum)
  FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
  WHERE attrelid = ${relation} AND attnum > 0 AND NOT attisdropped)`;

const SEQUENCE_OPTIONS = `format('INCREMENT %s MINVALUE %s MAXVALUE %s START %s CACHE %s %s',
  seqincrement, seqmin, seqmax, seqstart, seqcache, CASE WHEN seqcycle THEN 'CYCLE' ELSE 'NO CYCLE' END)`;

/** Joins `pg_depend` to the column that owns a sequence. */
const OWNING_COLUMN = `pg_depend JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
  AND classid = 'pg_class'::regclass AND refclassid = classid`;

const IDENTITIES = `ARRAY(
  SELECT format('ALTER TABLE %s ALTER %I ADD GENERATED %s AS IDENTITY (SEQUENCE NAME %s %s)', ${RELATION}, attname,
    CASE attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END, seqrelid::regclass, ${SEQUENCE_OPTIONS})
  FROM ${OWNING_COLUMN} JOIN pg_sequence ON seqrelid = objid WHERE refobjid = o.oid AND deptype = 'i' ORDER BY attnum)`;

const PARENTS = `ARRAY(
  SELECT CASE WHEN o.relispartition
    THEN format('ALTER TABLE %s ATTACH PARTITION %s %s', inhparent::regclass, ${RELATION}, pg_get_expr(o.relpartbound, o.oid))
    ELSE format('ALTER TABLE %s INHERIT %s', ${RELATION}, inhparent::regclass) END
  FROM pg_inherits WHERE inhrelid = o.oid ORDER BY inhseqno)`;

/** PostgreSQL's own printers name the schema of an object, or of its table, even where they would not have to. */
const unqualified = (definition: string, before: string): string =>
  `regexp_replace(${definition}, '^(.*?${before}) ' ||
    regexp_replace(quote_ident(current_schema()), '\\W', '\\\\\\&', 'g') || '\\.', '\\1 ')`;

const switched = (keyword: string, table: string, name: string, state: string): string =>
  `'ALTER TABLE ' || ${table}::regclass
    || CASE ${state} WHEN 'D' THEN ' DISABLE' WHEN 'R' THEN ' ENABLE REPLICA' WHEN 'A' THEN ' ENABLE ALWAYS' END
    || ' ${keyword} ' || quote_ident(${name})`;

const optionalFunction = (label: string, column: string): string =>
  `', ${label} = ' || nullif(${column}::oid, 0)::regproc`;

function foundations(scope: Scope): Definition[] {
  return [
    {
      from: 'pg_namespace o',
      where: `${scope.has('o.oid')} AND o.oid <> ${MAIN_SCHEMA}`,
      statements: `ARRAY[format('CREATE SCHEMA IF NOT EXISTS %I', nspname)]`,
    },
    {
      from: 'pg_extension o JOIN pg_namespace n ON n.oid = extnamespace',
      where: "extname <> 'plpgsql'",
      statements: `ARRAY[
        CASE WHEN NOT ${scope.has('n.oid')} AND nspname <> 'pg_catalog' THEN format('CREATE SCHEMA IF NOT EXISTS %I', nspname) END,
        concat('CREATE EXTENSION IF NOT EXISTS ', quote_ident(extname), ' SCHEMA ' || quote_ident(nullif(nspname, current_schema())))]`,
    },
    {
      // The column of an ICU locale has had three names.
      from: 'pg_collation o, to_jsonb(o) fields',
      where: scope.has('collnamespace'),
      statements: `ARRAY[format('CREATE COLLATION %s (%s, deterministic = %s)', ${nameIn('collnamespace', 'collname')},
        CASE collprovider WHEN 'c' THEN format('lc_collate = %L, lc_ctype = %L', collcollate, collctype)
          ELSE format('provider = %s, locale = %L', CASE collprovider WHEN 'i' THEN 'icu' ELSE 'builtin' END,
            coalesce(fields->>'colllocale', fields->>'colliculocale', collcollate::text))
            || coalesce(', rules = ' || quote_literal(fields->>'collicurules'), '') END,
        collisdeterministic::text)]`,
    },
    {
      from: 'pg_ts_dict o JOIN pg_ts_template t ON t.oid = dicttemplate',
      where: scope.has('dictnamespace'),
      statements: `ARRAY[format('CREATE TEXT SEARCH DICTIONARY %s (TEMPLATE = %s%s)', ${nameIn('dictnamespace', 'dictname')},
        ${nameIn('tmplnamespace', 'tmplname')}, ', ' || dictinitoption)]`,
    },
    {
      from: 'pg_ts_config o JOIN pg_ts_parser p ON p.oid = cfgparser',
      where: scope.has('cfgnamespace'),
      statements: `format('CREATE TEXT SEARCH CONFIGURATION %s (PARSER = %s)', ${nameIn('cfgnamespace', 'cfgname')},
          ${nameIn('prsnamespace', 'prsname')})
        || ARRAY(SELECT format('ALTER TEXT SEARCH CONFIGURATION %s ADD MAPPING FOR %I WITH %s', o.oid::regconfig, alias,
            string_agg(mapdict::regdictionary::text, ', ' ORDER BY mapseqno))
          FROM pg_ts_config_map JOIN ts_token_type(cfgparser) ON tokid = maptokentype
          WHERE mapcfg = o.oid GROUP BY alias ORDER BY alias)`,
    },
  ];
}

function types(scope: Scope): Definition[] {
  const ofKind = (kind: string, statement: string, from = 'pg_type o'): Definition => ({
    from,
    where: `typtype = '${kind}' AND ${scope.has('typnamespace')}`,
    statements: `ARRAY[${statement}]`,
  });
  return [
    ofKind(
      'e',
      `format('CREATE TYPE %s AS ENUM (%s)', ${TYPE},
        (SELECT string_agg(quote_literal(enumlabel), ', ' ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = o.oid))`,
    ),
    ofKind('c', `format('CREATE TYPE %s AS (%s)', ${TYPE}, ${columnsOf('typrelid')})`),
    ofKind(
      'd',
      `concat('CREATE DOMAIN ', ${TYPE}, ' AS ', format_type(typbasetype, typtypmod),
        ${collateClause('o.typcollation', 'o.typbasetype')}, ' DEFAULT ' || pg_get_expr(typdefaultbin, 0),
        CASE WHEN typnotnull THEN ' NOT NULL' END,
        (SELECT string_agg(format(' CONSTRAINT %I %s', conname, pg_get_constraintdef(c.oid)), '' ORDER BY conname)
          FROM pg_constraint c WHERE contypid = o.oid AND contype = 'c' AND convalidated))`,
    ),
    ofKind(
      'r',
      `concat('CREATE TYPE ', ${TYPE}, ' AS RANGE (SUBTYPE = ', rngsubtype::regtype,
        ', COLLATION = ' || nullif(rngcollation, 0)::regcollation, ${optionalFunction('SUBTYPE_DIFF', 'rngsubdiff')}, ')')`,
      'pg_type o JOIN pg_range ON rngtypid = o.oid',
    ),
  ];
}

function routines(scope: Scope): Definition[] {
  const operator = (label: string, column: string): string =>
    `(SELECT format(', ${label} = OPERATOR(%s%s)', nullif(other.oprnamespace, ${MAIN_SCHEMA})::regnamespace || '.', other.oprname)
      FROM pg_operator other WHERE other.oid = ${column})`;
  return [
    {
      from: 'pg_proc o',
      where: `prokind <> 'a' AND ${scope.has('pronamespace')}`,
      statements: `ARRAY[${unqualified('pg_get_functiondef(o.oid)', 'REPLACE [A-Z]+')}]`,
    },
    {
      from: 'pg_proc o JOIN pg_aggregate ON aggfnoid = o.oid',
      where: `aggkind = 'n' AND ${scope.has('pronamespace')}`,
      statements: `ARRAY[concat('CREATE AGGREGATE ', ${nameIn('pronamespace', 'proname')},
        ' (', coalesce(nullif(pg_get_function_arguments(o.oid), ''), '*'), ') (SFUNC = ', aggtransfn,
        ', STYPE = ', aggtranstype::regtype, ${optionalFunction('FINALFUNC', 'aggfinalfn')},
        CASE WHEN aggfinalextra THEN ', FINALFUNC_EXTRA' END, ', INITCOND = ' || quote_literal(agginitval), ')')]`,
    },
    {
      from: 'pg_operator o',
      where: `oprcode <> 0 AND ${scope.has('oprnamespace')}`,
      statements: `ARRAY[concat('CREATE OPERATOR ', nullif(oprnamespace, ${MAIN_SCHEMA})::regnamespace || '.', oprname,
        ' (FUNCTION = ', oprcode, ', LEFTARG = ' || nullif(oprleft, 0)::regtype, ', RIGHTARG = ' || nullif(oprright, 0)::regtype,
        ${operator('COMMUTATOR', 'o.oprcom')}, ${operator('NEGATOR', 'o.oprnegate')},
        ${optionalFunction('RESTRICT', 'oprrest')}, ${optionalFunction('JOIN', 'oprjoin')}, ')')]`,
    },
    {
      from: 'pg_cast o',
      where: `EXISTS (SELECT FROM pg_type t WHERE t.oid IN (castsource, casttarget) AND ${scope.has('typnamespace')})`,
      statements: `ARRAY[concat('CREATE CAST (', castsource::regtype, ' AS ', casttarget::regtype, ') ',
        CASE castmethod WHEN 'f' THEN 'WITH FUNCTION ' || castfunc::regprocedure WHEN 'i' THEN 'WITH INOUT' ELSE 'WITHOUT FUNCTION' END,
        CASE castcontext WHEN 'a' THEN ' AS ASSIGNMENT' WHEN 'i' THEN ' AS IMPLICIT' END)]`,
    },
  ];
}

function storage(scope: Scope): Definition[] {
  return [
    {
      from: 'pg_class o JOIN pg_sequence ON seqrelid = o.oid',
      where: scope.has('relnamespace'),
      statements: `ARRAY[format('CREATE SEQUENCE %s AS %s %s', ${RELATION}, seqtypid::regtype, ${SEQUENCE_OPTIONS}),
        (SELECT format('ALTER SEQUENCE %s OWNED BY %s.%I', ${RELATION}, attrelid::regclass, attname)
          FROM ${OWNING_COLUMN} WHERE objid = o.oid AND deptype = 'a')]`,
    },
    {
      from: 'pg_class o',
      where: `relkind IN ('r', 'p') AND ${scope.has('relnamespace')}`,
      statements: `concat('CREATE ', CASE relpersistence WHEN 'u' THEN 'UNLOGGED ' END, 'TABLE ', ${RELATION},
          ' (', ${columnsOf('o.oid')}, ')', ' PARTITION BY ' || pg_get_partkeydef(o.oid), ${optionsOf('reloptions')})
        || ${IDENTITIES} || ${PARENTS}`,
    },
  ];
}

function additions(scope: Scope): Definition[] {
  const onRelation = (column: string): string => `${column} IN (${scope.relations('r', 'p', 'v', 'm')})`;
  return [
    {
      from: 'pg_attrdef o JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)',
      where: `attgenerated = '' AND ${onRelation('adrelid')}`,
      statements: `ARRAY[format('ALTER TABLE ONLY %s ALTER %I SET DEFAULT %s', adrelid::regclass, attname, pg_get_expr(adbin, adrelid))]`,
    },
    {
      // NOT NULL is a part of its column, though from PostgreSQL 18 it is listed here too.
      from: 'pg_constraint o',
      where: `contype <> 'n' AND conislocal
        AND (${onRelation('conrelid')} OR contypid <> 0 AND NOT convalidated AND ${scope.has('connamespace')})`,
      statements: `ARRAY[format('ALTER %s ADD CONSTRAINT %I %s',
        CASE contypid WHEN 0 THEN 'TABLE ' || conrelid::regclass ELSE 'DOMAIN ' || contypid::regtype END,
        conname, pg_get_constraintdef(o.oid))]`,
    },
    {
      from: 'pg_class o',
      where: `relkind IN ('v', 'm') AND ${scope.has('relnamespace')}`,
      statements: `ARRAY[concat('CREATE ', CASE relkind WHEN 'm' THEN 'MATERIALIZED ' END, 'VIEW ', ${RELATION},
        ${optionsOf('reloptions')}, ' AS', rtrim(pg_get_viewdef(o.oid), ';'), CASE relkind WHEN 'm' THEN ' WITH NO DATA' END)]`,
    },
    {
      // Without ONLY, an index of a partitioned table makes those of its partitions.
      from: 'pg_class o JOIN pg_index ON indexrelid = o.oid',
      where: `(indisvalid OR relkind = 'I') AND ${onRelation('indrelid')}`,
      statements: `ARRAY[${unqualified(
        "CASE relkind WHEN 'I' THEN regexp_replace(pg_get_indexdef(o.oid), ' ON ONLY ', ' ON ') ELSE pg_get_indexdef(o.oid) END",
        ' ON',
      )}]`,
    },
    {
      from: 'pg_trigger o',
      where: `NOT tgisinternal AND ${onRelation('tgrelid')}`,
      statements: `ARRAY[${unqualified('pg_get_triggerdef(o.oid)', ' ON')}, ${switched('TRIGGER', 'tgrelid', 'tgname', 'tgenabled')}]`,
    },
    {
      from: 'pg_rewrite o',
      where: onRelation('ev_class'),
      statements: `ARRAY[${unqualified('pg_get_ruledef(o.oid)', ' TO')}, ${switched('RULE', 'ev_class', 'rulename', 'ev_enabled')}]`,
    },
    {
      from: 'pg_policy o JOIN pg_class t ON t.oid = polrelid',
      where: onRelation('polrelid'),
      statements: `ARRAY[concat('CREATE POLICY ', quote_ident(polname), ' ON ', polrelid::regclass,
        CASE WHEN NOT polpermissive THEN ' AS RESTRICTIVE' END, ' FOR ',
        CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' ELSE 'ALL' END,
        ' TO ', (SELECT string_agg(CASE role WHEN 0 THEN 'PUBLIC' WHEN relowner THEN 'CURRENT_USER' ELSE role::regrole::text END, ', ')
          FROM unnest(polroles) role),
        ' USING (' || pg_get_expr(polqual, polrelid) || ')', ' WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')')]`,
    },
    {
      from: 'pg_statistic_ext o',
      where: onRelation('stxrelid'),
      statements: `ARRAY[${unqualified('pg_get_statisticsobjdef(o.oid)', 'STATISTICS')}]`,
    },
  ];
}

export function definitionsIn(scope: Scope): Definition[] {
  const early = [foundations, types, routines, storage].flatMap((group) => group(scope));
  return [...early.map((definition) => ({ ...definition, isEarly: true })), ...additions(scope)];
}
