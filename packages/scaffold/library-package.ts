import { OWN_PACKAGE, PROJECT_FILE } from '../compiler/base/index.ts';

// What makes a library an npm package. There is nothing to build, as an app compiles its libraries' sources.

export function libraryManifest(name: string): Record<string, unknown> {
  return {
    name,
    version: '0.1.0',
    description: 'A Locus library',
    keywords: ['locus-library'],
    files: [PROJECT_FILE, '**/*.locus', '!.locus'],
    scripts: { prepack: 'locus check' },
  };
}

/** The check has a target of its own here, because a workspace can rename those that are inferred. */
export const RELEASE_TARGETS = {
  'check-imports': { executor: `${OWN_PACKAGE}:boundaries` },
  'nx-release-publish': { dependsOn: ['^nx-release-publish', 'check-imports'] },
};
