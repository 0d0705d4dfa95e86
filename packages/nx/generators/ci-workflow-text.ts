import { INPUTS_FILE, library } from '../../compiler/base/index.ts';
import { shellWord } from './executor-targets.ts';

const MANAGERS = {
  npm: { install: 'npm ci', exec: 'npx', cache: 'npm', setup: undefined },
  pnpm: {
    install: 'pnpm install --frozen-lockfile',
    exec: 'pnpm exec',
    cache: 'pnpm',
    setup: 'uses: pnpm/action-setup@v4',
  },
  yarn: { install: 'yarn install --frozen-lockfile', exec: 'yarn', cache: 'yarn', setup: undefined },
  'modern-yarn': { install: 'yarn install --immutable', exec: 'yarn', cache: 'yarn', setup: 'run: corepack enable' },
  bun: {
    install: 'bun install --frozen-lockfile',
    exec: 'bunx',
    cache: undefined,
    setup: 'uses: oven-sh/setup-bun@v2',
  },
};

export interface Toolchain {
  manager: keyof typeof MANAGERS;
  /** Undefined if package.json has it, since pnpm's action refuses to be told twice. */
  pnpmVersion: string | undefined;
  nodeVersionFile: string | undefined;
  hasFormatter: boolean;
}

interface Workflow extends Toolchain {
  name: string;
  branch: string;
  targets: string[];
}

function scalar(text: string): string {
  return library('yaml').stringify(text, { lineWidth: 0, singleQuote: null, blockQuote: false }).trimEnd();
}

function stepLines({ manager, pnpmVersion, nodeVersionFile, hasFormatter, branch, targets }: Workflow): string[] {
  const { install, exec, cache, setup } = MANAGERS[manager];
  const node = nodeVersionFile
    ? `node-version-file: ${nodeVersionFile}`
    : `node-version: ${Number.parseInt(process.versions.node)}`;
  return [
    '- uses: actions/checkout@v5',
    '  with:',
    '    # Nx finds what has changed in the history.',
    '    fetch-depth: 0',
    setup && `- ${setup}`,
    ...(pnpmVersion === undefined ? [] : ['  with:', `    version: ${scalar(pnpmVersion)}`]),
    '- uses: actions/setup-node@v5',
    '  with:',
    `    ${node}`,
    cache && `    cache: ${cache}`,
    `- run: ${install}`,
    '# Has Nx compare with the base of the pull request, or with the last commit that passed.',
    '- uses: nrwl/nx-set-shas@v4',
    '  with:',
    `    main-branch-name: ${scalar(branch)}`,
    `# Fails if a ${INPUTS_FILE} is out of date. To mend that, run nx sync.`,
    `- run: ${exec} nx sync:check`,
    hasFormatter ? `- run: ${exec} nx format:check` : undefined,
    `- run: ${scalar(`${exec} nx affected -t ${targets.map(shellWord).join(' ')}`)}`,
  ].filter((line) => line !== undefined);
}

export function workflowText(workflow: Workflow): string {
  // In a filter of branches, these characters have a meaning.
  const filter = workflow.branch.replace(/[+!]/g, '\\$&');
  const steps = stepLines(workflow).map((line) => `      ${line}\n`);
  return `name: ${scalar(workflow.name)}

on:
  push:
    branches:
      - ${scalar(filter)}
  pull_request:

permissions:
  actions: read
  contents: read

jobs:
  affected:
    runs-on: ubuntu-latest
    steps:
${steps.join('')}`;
}
