import { basename, join } from 'node:path';
import { TomlError, parse } from 'smol-toml';
import { startOf, type Loc } from '../ast/index.ts';
import { PROJECT_FILE, isRecord } from '../base/index.ts';
import { Reporter, oneOf } from '../diagnostics/index.ts';
import { peekText } from '../syntax/index.ts';

/** All of the configuration that generators may see. The JWT secret is not part of it. */
export interface AppSettings {
  name: string;
  auth?: { adapter?: string; requireAuth: boolean };
  public?: boolean;
  embeddable?: boolean;
}

export interface ProjectConfig {
  kind: 'app' | 'library';
  name?: string;
  auth?: AppSettings['auth'];
  public?: boolean;
  embeddable?: boolean;
  pluginHookWarnMs?: number;
  pluginTimeoutMs?: number;
}

type Kind = 'string' | 'boolean' | 'number';

const ABOUT: Record<string, Kind> = { name: 'string', version: 'string', description: 'string' };
const TABLES: Record<string, Record<string, Kind>> = {
  app: { ...ABOUT, public: 'boolean', embeddable: 'boolean' },
  library: ABOUT,
  auth: { adapter: 'string', jwtSecret: 'string', requireAuth: 'boolean' },
  performance: { pluginHookWarnMs: 'number', pluginTimeoutMs: 'number' },
};
const KIND_WORDS: Record<Kind, string> = {
  string: 'a string that is not empty',
  boolean: 'true or false',
  number: 'a number from 0 up',
};

/** The TOML parser keeps no positions, so a key is looked for after its table's name. */
function locate(text: string, file: string, path: string[]): Loc {
  const lines = text.split('\n').map((line) => line.replace(/#.*/, ''));
  let loc: Loc = startOf(file);
  for (const name of path) {
    const pattern = new RegExp(`(?<=(^|[[{,.])\\s*["']?)${name.replace(/[^\w]/g, '\\$&')}(?=["']?\\s*[\\]=.])`);
    const index = lines.findIndex((line, at) => at >= loc.line - 1 && pattern.test(line));
    if (index >= 0)
      loc = { file, line: index + 1, column: (lines[index]?.search(pattern) ?? 0) + 1, length: name.length };
  }
  return loc;
}

function parseToml(text: string, file: string, reporter: Reporter): Record<string, unknown> | undefined {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.split('\n')[0]?.replace('Invalid TOML document: ', '');
    reporter.report(
      'invalid-config',
      { file, line: error.line, column: error.column },
      `This is not valid TOML: ${cause}. A setting looks like name = "shop".`,
    );
    return undefined;
  }
}

export function parseProjectConfig(text: string, file: string, reporter: Reporter): ProjectConfig | undefined {
  const document = parseToml(text, file, reporter);
  if (!document) return undefined;
  const values = new Map<string, unknown>();
  const reportUnknown = (path: string[], name: string, candidates: string[], problem: string): void =>
    reporter.misspelt('unknown-config-key', {
      name,
      loc: locate(text, file, path),
      problem,
      candidates,
      fix: `Remove it, or use ${oneOf(candidates)}.`,
    });

  for (const [table, members] of Object.entries(document)) {
    const known = Object.hasOwn(TABLES, table) ? TABLES[table] : undefined;
    if (table === 'deploy') continue;
    if (!known)
      reportUnknown([table], table, [...Object.keys(TABLES), 'deploy'], `${PROJECT_FILE} has no table '${table}'.`);
    else if (!isRecord(members))
      reporter.report(
        'invalid-config',
        locate(text, file, [table]),
        `'${table}' must be a table. Write [${table}] on a line of its own.`,
      );
    else {
      for (const [key, value] of Object.entries(members)) {
        const kind = Object.hasOwn(known, key) ? known[key] : undefined;
        if (!kind) reportUnknown([table, key], key, Object.keys(known), `[${table}] has no setting '${key}'.`);
        else if (typeof value === kind && value !== '' && (typeof value !== 'number' || value >= 0))
          values.set(`${table}.${key}`, value);
        else
          reporter.report('invalid-config', locate(text, file, [table, key]), `'${key}' must be ${KIND_WORDS[kind]}.`);
      }
    }
  }
  if ('app' in document && 'library' in document) {
    reporter.report(
      'invalid-config',
      locate(text, file, ['library']),
      'A project is an [app] or a [library], not both. Remove one.',
    );
  }
  const string = (key: string): string | undefined => [values.get(key)].find((value) => typeof value === 'string');
  const number = (key: string): number | undefined => [values.get(key)].find((value) => typeof value === 'number');
  const kind = 'library' in document ? 'library' : 'app';
  return {
    kind,
    name: string(`${kind}.name`),
    auth:
      'auth' in document
        ? { adapter: string('auth.adapter'), requireAuth: values.get('auth.requireAuth') === true }
        : undefined,
    public: values.get('app.public') === true,
    embeddable: values.get('app.embeddable') !== false,
    pluginHookWarnMs: number('performance.pluginHookWarnMs'),
    pluginTimeoutMs: number('performance.pluginTimeoutMs'),
  };
}

export interface ProjectIdentity {
  kind: ProjectConfig['kind'];
  name: string;
}

/** A project's kind and name, for finding it. Whatever is wrong with its Locus.toml is reported when it is built. */
export function peekProject(root: string): ProjectIdentity & { adapter?: string } {
  const reporter = new Reporter(startOf(PROJECT_FILE));
  const text = peekText(join(root, PROJECT_FILE)) ?? '';
  // A slip further down must not rename the project, or the command that would show the slip is not found.
  const head = /^\s*\[(app|library)\][^[]*?^\s*name\s*=.*/m.exec(text)?.[0] ?? '';
  const config = parseProjectConfig(text, PROJECT_FILE, reporter) ?? parseProjectConfig(head, PROJECT_FILE, reporter);
  return { kind: config?.kind ?? 'app', name: config?.name ?? basename(root), adapter: config?.auth?.adapter };
}
