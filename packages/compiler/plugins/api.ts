// These are the package's public types. They name files and not layers, so that they bring in no type of Node's.
import type { FileAst, Loc, UnifiedAst, Workflow } from '../ast/nodes.ts';
import type { DeclarationNodes } from '../ast/kinds.ts';
import type { ArgumentType, Command, CommandArgument, CommandSchema } from '../commands/types.ts';
import type { AssetPipeline, BridgeProject, BundleHooks, FileHooks, FileHooksContext } from './foreign-api.ts';

export type { ArgumentType, Command, CommandArgument, CommandSchema };

type MaybePromise<Value> = Value | Promise<Value>;

/** Output paths and their contents. */
export type Artifacts = Record<string, string | Uint8Array>;

export interface PerfDiff {
  name: string;
  deltaMs: number;
}

export interface GenerateResult {
  /** What is changed, added or deleted here is what gets written. */
  artifacts: Artifacts;
  meta: {
    warnings: string[];
    /** There when the project has a `.locus_plugin_perf.json`. */
    pluginPerfDiff?: PerfDiff[];
  };
}

export type Generator = (unified: UnifiedAst) => MaybePromise<Artifacts | undefined>;

/** One declaration. Types, annotations, code and markup may be given as Locus text. */
export interface LooseNode {
  kind: HookKind | 'design_system';
  name?: string;
  loc?: Loc;
  [member: string]: unknown;
}

export interface PluginContext<Options = unknown> {
  /** Absolute. */
  readonly projectRoot: string;
  /** What the configuration gives this plugin, or `{}`. */
  readonly options: Options;
  /** The plugin's own, for as long as it stays loaded. */
  readonly cache: Map<unknown, unknown>;
  addWarning(message: string, node?: { loc?: Loc }): void;
  /** Fails the build once the other checks have run. */
  addError(message: string, node?: { loc?: Loc }): void;
  /** Takes a file's AST, one declaration, or Locus source text. */
  addVirtualAst(ast: Partial<FileAst> | LooseNode | { type: string } | string): void;
  /** `path` is from the output folder. */
  writeArtifact(path: string, content: string | Uint8Array): void;
  /** The generator runs after the built-in ones and `onAfterGenerate`. */
  registerGenerator(name: string, generator: Generator): void;
  /** Reads UTF-8 text. `path` is from the project's folder. */
  readFile(path: string): string;
  env(name: string): string | undefined;
}

export interface HookSettings<Handler> {
  /** Runs before or after the plugins that give no order. */
  order?: 'pre' | 'post';
  /** Has no effect: a promise is always awaited. */
  async?: boolean;
  /** With `false` it runs first within its order, and a truthy result ends the hook for the plugins after it. */
  chaining?: boolean;
  handler: Handler;
}

export type Hook<Args extends unknown[], Options = unknown> =
  | ((...args: [...Args, ctx: PluginContext<Options>]) => unknown)
  | HookSettings<(...args: [...Args, ctx: PluginContext<Options>]) => unknown>;

/** A step as `run` gets it, with its values evaluated. */
export interface RunningStep {
  kind: string;
  id: string;
  /** Those in its braces, or a command's arguments by their names. */
  fields: Record<string, unknown>;
  /** A command's arguments, in order. */
  args: unknown[];
}

export interface StepContext {
  log: ((...values: unknown[]) => void) & { push(...values: unknown[]): void };
  /** The names that the workflow has bound before this step, such as `record`. */
  bindings: Record<string, unknown>;
  /** The same for each attempt at this step of this run, so that a repeat can be told. */
  key: string;
}

export interface StepKind {
  kind: string;
  /** A JSON Schema for the fields in the step's braces. */
  schema?: object | boolean;
  /** For the command form: its arguments, its overloads, or a whole schema or the path of one. */
  arguments?: CommandArgument[] | CommandArgument[][] | Omit<Command, 'commandName'>[] | CommandSchema | string;
  run?(step: RunningStep, environment: { ctx: StepContext }): unknown;
}

/** The arguments of each hook, before `ctx`. The hooks are listed in the order that they run in. */
export interface HookArguments {
  setup: [];
  buildStart: [];
  onParseStart: [filePath: string, source: string];
  onFileParsed: [filePath: string, ast: FileAst];
  onParseComplete: [asts: FileAst[]];
  onWorkflowParse: [workflow: Workflow];
  onWorkflowValidate: [workflow: Workflow];
  onValidate: [unified: UnifiedAst];
  onBeforeGenerate: [unified: UnifiedAst];
  onAfterGenerate: [result: GenerateResult];
  buildEnd: [];
}

/** The kinds of declaration that `extend`, `each` and `ctx.lookup` take. */
export type HookKind = Exclude<keyof DeclarationNodes, 'type'>;

/** Such a hook is called only when something that it has read has changed, so it must keep no state between calls. */
export interface DeclarationContext<Options = unknown> extends Pick<
  PluginContext<Options>,
  'projectRoot' | 'options' | 'addWarning' | 'addError' | 'writeArtifact' | 'readFile' | 'env'
> {
  /** Another declaration, frozen. In `extend` it is as its source has it. */
  lookup<Kind extends HookKind>(kind: Kind, name: string): DeclarationNodes[Kind] | undefined;
}

export type DeclarationHooks<Context> = {
  [Kind in HookKind]?: (declaration: DeclarationNodes[Kind], ctx: Context) => unknown;
};

/** A node as a plugin may write it: its place and empty lists may be left out, and its parts may be Locus text. */
type Loose<Node> = {
  [Member in keyof Node]?: Node[Member] extends (infer Item)[]
    ? (Item | string)[] | string
    : Node[Member] extends object | undefined
      ? Node[Member] | string
      : Node[Member];
};

/** A declaration in `extend`. Its lists also take loose nodes, such as `{ name: 'note', type: 'Text?' }`. */
export type Extendable<Node> = {
  [Member in keyof Node]: Node[Member] extends (infer Item extends object)[]
    ? Node[Member] & Record<'push' | 'unshift', (...nodes: Loose<Item>[]) => number>
    : Node[Member];
};

export type ExtendHooks<Context> = {
  [Kind in HookKind]?: (declaration: Extendable<DeclarationNodes[Kind]>, ctx: Context) => unknown;
};

/** What a plugin's `each` hooks have returned, in the order of the declarations. */
export type Collected<Result = unknown> = Record<HookKind, Result[]>;

export type Plugin<Options = unknown> = { [Name in keyof HookArguments]?: Hook<HookArguments[Name], Options> } & {
  name: string;
  apiVersion?: 1;
  /** Before the checks. Each may change the declaration that it is given, and no other. */
  extend?: ExtendHooks<Omit<DeclarationContext<Options>, 'writeArtifact'>>;
  /** After the checks, on a frozen declaration. Each may return plain data for `collect`. */
  each?: DeclarationHooks<DeclarationContext<Options>>;
  /** After `each`, when one of its results differs. */
  collect?(results: Collected, ctx: DeclarationContext<Options>): unknown;
  /**
   * `false` makes its projects build every time, as a result that depends on the clock needs. `true` vouches that
   * `inputs` has all that matters of what its processes, threads and connections read.
   */
  cacheable?: boolean;
  /** What it reads, for caches that need to know beforehand. Globs are from the project that uses it. */
  inputs?: LocusConfig['inputs'];
  /** For a plugin that stands in the configuration itself. */
  options?: Options;
  /** Command schemas, or their paths from the plugin's file. Each command is a step kind. */
  commands?: string | CommandSchema | (string | CommandSchema)[];
  argumentTypes?: Record<string, ArgumentType>;
  /** A compiler plugin of bridge.: the function that gives its hooks. */
  files?: ((context: FileHooksContext<Options>) => MaybePromise<FileHooks>) | object;
  /** For `files` that expect a project of bridge.: its paths, types of file, names of modes, and parsed JSON. */
  bridge?: boolean | BridgeProject;
  /** Pipelines of faucet: package names, or `{ key, bucket, plugin }`. */
  pipelines?: string | (string | AssetPipeline)[] | object;
  /** A plugin of Toypack, or a list of them. */
  bundle?: BundleHooks | BundleHooks[] | object;
  /** Folders of presets, from the plugin's file. */
  presets?: string | string[];
  /** The folder in the project that each name of a pack stands for. */
  packPaths?: Record<string, string>;
  registerWorkflowStepKinds?(ctx: PluginContext<Options>): MaybePromise<StepKind[]>;
  capabilities?: {
    validations?: { id: string; run(unified: UnifiedAst, ctx: PluginContext<Options>): unknown }[];
    workflowSteps?: StepKind[];
    /** Words that the plugin gives a meaning to. An annotation with such a name raises no warning. */
    tokens?: string[];
  };
};

export type PluginFactory<Options = unknown> = (options: Options) => MaybePromise<Plugin<Options> | Plugin<Options>[]>;

/** A path, a package, a plugin or a factory, or one of these with its options. Anything falsy is left out. */
export type PluginEntry =
  | string
  | { name: string }
  | ((options: never) => unknown)
  | [source: string | object, options: unknown]
  | false
  | null
  | undefined;

export interface LocusConfig {
  plugins?: (Plugin | PluginEntry)[];
  /** What plugins read, for caches that need to know beforehand. Globs are from the configuration's folder. */
  inputs?: {
    files?: string[];
    env?: string[];
    /** Variables that are read, but change no output. They stay out of the key unless `env` has them. */
    passThroughEnv?: string[];
  };
  /** As a plugin's `cacheable`, for the configuration's own code and all that it lists. */
  cacheable?: boolean;
  /** As in `faucet.config.js`. Each other key configures the pipeline of that name. */
  assets?: {
    /** The folders whose files go through `files` hooks into the output. The default is `public`. */
    roots?: string[];
    fingerprint?: boolean;
    sourcemaps?: boolean;
    compact?: boolean;
    manifest?: {
      target?: string;
      key?: 'short' | ((path: string, targetDir: string) => string);
      value?: (path: string) => string;
      baseURI?: string;
      webRoot?: string;
    };
    [pipeline: string]: unknown;
  };
}

export function definePlugin<Options = unknown>(plugin: Plugin<Options>): Plugin<Options>;
export function definePlugin<Options = unknown>(factory: PluginFactory<Options>): PluginFactory<Options>;
export function definePlugin(plugin: unknown): unknown {
  return plugin;
}

export function defineConfig(config: LocusConfig): LocusConfig;
export function defineConfig(plugins: (Plugin | PluginEntry)[]): (Plugin | PluginEntry)[];
export function defineConfig(config: unknown): unknown {
  return config;
}
