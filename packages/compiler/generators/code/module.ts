import type { Action, Store, View } from '../../ast/index.ts';
import { NOTICE } from '../../base/index.ts';
import type { CheckedCode } from '../../check/index.ts';
import { quote } from '../escape.ts';
import { SERVER_RUNTIME, UI_RUNTIME, sourceFile } from '../layout.ts';
import { valueName } from './identifiers.ts';

export const PRELUDE = `// ${NOTICE}

/** Locus expressions are checked by the Locus compiler, and then follow JavaScript's rules rather than TypeScript's. */
export type Dynamic = any;

export const $loose = (value: unknown): Dynamic => value;

/** JavaScript's globals, where no component or action can hide them. */
export const $js: Dynamic = globalThis;
`;

export const ACTIONS_PATH = 'actions.ts';

/** Collects what a generated file has to import, and prints it above the code. */
export class ModuleImports {
  readonly path: string;
  /** The module of each clause. */
  readonly imports = new Map<string, string>();
  readonly prelude = new Set<string>();
  private readonly top: string;
  private readonly toRoot: string;

  constructor(path: string) {
    const folders = path.split('/');
    this.path = path;
    this.top = `${folders[0]}/`;
    this.toRoot = '../'.repeat(folders.length - 1) || './';
  }

  /** `path` is from the output folder, without its extension. */
  import(clause: string, path: string): void {
    const { top, toRoot } = this;
    this.imports.set(clause, `${path.startsWith(top) ? toRoot.slice(3) + path.slice(top.length) : toRoot + path}.js`);
  }

  print(parts: string[]): string {
    if (this.prelude.size > 0) this.import(`{ ${[...this.prelude].sort().join(', ')} }`, 'prelude');
    const lines = this.path.endsWith('.tsx') ? [`/** @jsxImportSource ${UI_RUNTIME} */`] : [];
    this.imports.forEach((from, clause) => lines.push(`import ${clause} from ${quote(from)};`));
    return sourceFile(lines, parts);
  }
}

/** One generated file of user code. */
export class CodeModule extends ModuleImports {
  readonly program: CheckedCode;
  /** Undefined for code on the server. */
  readonly owner: View | Store | undefined;

  constructor(program: CheckedCode, path: string, owner?: View | Store) {
    super(path);
    this.program = program;
    this.owner = owner;
  }

  get dynamic(): string {
    this.prelude.add('type Dynamic');
    return 'Dynamic';
  }

  helper(name: '$loose' | '$js'): string {
    this.prelude.add(name);
    return name;
  }

  runtime(member: string): string {
    this.imports.set('* as $rt', this.owner ? UI_RUNTIME : SERVER_RUNTIME);
    return `$rt.${member}`;
  }

  stateOf(owner: View | Store): string {
    return owner === this.owner ? '$state' : `${this.store(owner)}.$state`;
  }

  action(action: Action): string {
    const owner = this.program.owners.get(action);
    const name = valueName(action.name);
    if (this.owner) return !owner || owner === this.owner ? name : `${this.store(owner)}.${name}`;
    // A page and a store may have one name.
    const serverName = owner ? `${owner.name}$${owner.type === 'store' ? 'store$' : ''}${action.name}` : name;
    if (this.path === ACTIONS_PATH) return serverName;
    this.import('* as $actions', 'actions');
    return `$actions.${serverName}`;
  }

  private store({ name }: View | Store): string {
    this.import(`* as $${name}$store`, `react/stores/${name}`);
    return `$${name}$store`;
  }
}
