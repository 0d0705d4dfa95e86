import manifest from '../../package.json' with { type: 'json' };
import type { Files } from './names.ts';

// How a plugin's test is written, configured and run under each test runner.

export type TestRunnerName = 'vitest' | 'jest' | 'uvu';

/** A test's text around its cases, and its assertions. The arguments are source code. */
export interface TestStyle {
  imports: string;
  end: string;
  contains: (actual: string, part: string) => string;
  equals: (actual: string, expected: string) => string;
}

export interface TestRunner {
  style: TestStyle;
  target: { command: string; options?: { cwd: string } };
  files: Files;
  /** For `types` in tsconfig.json. */
  types: string[];
  /** They are added only where they are missing. */
  packages: Record<string, string>;
}

/** The first test also loads the compiler, which can take more than the usual 5 seconds on a busy machine. */
const TIMEOUT = '30_000';
const IN_PROJECT = { cwd: '{projectRoot}' };

const EXPECT: TestStyle = {
  imports: '',
  end: '',
  contains: (actual, part) => `expect(${actual}).toContain(${part});`,
  equals: (actual, expected) => `expect(${actual}).toEqual(${expected});`,
};

export function uvu(root: string): TestRunner {
  return {
    style: {
      imports: "import { test } from 'uvu';\nimport * as assert from 'uvu/assert';\n",
      end: '\ntest.run();\n',
      contains: (actual, part) => `assert.match(${actual}, ${part});`,
      equals: (actual, expected) => `assert.equal(${actual}, ${expected});`,
    },
    target: { command: `tsx node_modules/uvu/bin.js "${root}/test"` },
    files: {},
    types: [],
    packages: { tsx: manifest.devDependencies.tsx, uvu: manifest.devDependencies.uvu },
  };
}

export function vitest(name: string): TestRunner {
  return {
    style: { ...EXPECT, imports: "import { expect, test } from 'vitest';\n" },
    target: { command: 'vitest run', options: IN_PROJECT },
    files: {
      'vitest.config.mts': `import { defineConfig } from 'vitest/config';

export default defineConfig({
  root: import.meta.dirname,
  test: {
    name: '${name}',
    include: ['{src,test}/**/*.{test,spec}.ts'],
    testTimeout: ${TIMEOUT},
  },
});
`,
    },
    types: [],
    packages: { vitest: '^4.0.0' },
  };
}

const JEST_TRANSFORMS = {
  '@swc/jest': {
    options: "{ swcrc: false, jsc: { target: 'es2022', parser: { syntax: 'typescript' } } }",
    packages: { '@swc/core': '^1.15.0', '@swc/jest': '^0.2.39' },
  },
  'ts-jest': {
    options:
      "{ tsconfig: { module: 'commonjs', composite: false, emitDeclarationOnly: false, isolatedModules: true } }",
    packages: {},
  },
};

export function jest(name: string, transform: keyof typeof JEST_TRANSFORMS): TestRunner {
  const { options, packages } = JEST_TRANSFORMS[transform];
  return {
    style: EXPECT,
    target: { command: 'jest', options: IN_PROJECT },
    files: {
      'jest.config.cjs': `module.exports = {
  displayName: '${name}',
  testMatch: ['<rootDir>/{src,test}/**/*.{test,spec}.ts'],
  testTimeout: ${TIMEOUT},
  transform: {
    '[.]ts$': ['${transform}', ${options}],
  },
};
`,
    },
    types: ['jest'],
    packages: { jest: '^30.0.0', '@types/jest': '^30.0.0', ...packages },
  };
}
