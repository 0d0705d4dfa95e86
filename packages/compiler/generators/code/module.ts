import type { Action, Store, View } from '../../ast/index.ts';
import type { Program } from '../../check/program.ts';
import { quote } from '../escape.ts';
import { NOTICE, SERVER_RUNTIME, UI_RUNTIME, sourceFile } from '../layout.ts';
import { valueName } from './identifiers.ts';

export const PRELUDE = `// ${NOTICE}

/** Locus expressions are checked by the Locus compiler, and then follow JavaScript's rules rather than TypeScript's. */
export type Dynamic = any;

export const $loose = (value: unknown): Dynamic => value;

/** JavaScript's globals, where no component or action can hide them. */
export const $js: Dynamic = globalThis;
`;

const ACTIONS_PATH = 'actions.ts';

interface Needs {
  /** The module of each clause. */
  imports: Map<string, string>;
  prelude: Set<string>;
}

/** One generated file of user code. It collects the imports that printing the code needs. */
export class CodeModule {
  readonly program: Program;
  readonly path: string;
  /** Undefined for code on the server. */
  readonly owner: View | Store | undefined;
  readonly needs: Needs = { imports: new Map(), prelude: new Set() };
  private readonly toRoot: string;

  constructor(program: Program, path: string, owner?: View | Store) {
    this.program = program;
    this.path = path;
    this.owner = owner;
    this.toRoot = '../'.repeat(path.split('/').length - 1) || './';
  }

  get dynamic(): string {
    this.needs.prelude.add('type Dynamic');
    return 'Dynamic';
  }

  helper(name: '$loose' | '$js'): string {
    this.needs.prelude.add(name);
    return name;
  }

  runtime(member: string): string {
    this.needs.imports.set('* as $rt', this.owner ? UI_RUNTIME : SERVER_RUNTIME);
    return `$rt.${member}`;
  }

  /** `path` is from the output folder, without its extension. */
  import(clause: string, path: string): void {
    const [top = ''] = this.path.split('/', 1);
    const toTarget = path.startsWith(`${top}/`)
      ? `${this.toRoot.slice(3)}${path.slice(top.length + 1)}`
      : this.toRoot + path;
    this.needs.imports.set(clause, `${toTarget}.js`);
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

  /** Takes on what a part that was printed apart needs. */
  include(part: Needs): void {
    part.imports.forEach((from, clause) => this.needs.imports.set(clause, from));
    part.prelude.forEach((name) => this.needs.prelude.add(name));
  }

  print(parts: string[]): string {
    if (this.needs.prelude.size > 0) this.import(`{ ${[...this.needs.prelude].sort().join(', ')} }`, 'prelude');
    const imports = [...this.needs.imports].map(([clause, from]) => `import ${clause} from ${quote(from)};`);
    const pragma = this.path.endsWith('.tsx') ? [`/** @jsxImportSource ${UI_RUNTIME} */`] : [];
    return sourceFile([...pragma, ...imports], parts);
  }

  private store({ name }: View | Store): string {
    this.import(`* as $${name}$store`, `react/stores/${name}`);
    return `$${name}$store`;
  }
}

export function actionsModule(program: Program): CodeModule {
  return new CodeModule(program, ACTIONS_PATH);
}
