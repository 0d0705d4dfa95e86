import type { Reference } from '../ast/index.ts';
import { letterPattern } from '../base/index.ts';
import type { Reporter } from '../diagnostics/index.ts';
import { camelCase, upperFirst } from '../model/index.ts';

const NOT_PASCAL_CASE = letterPattern(String.raw`^[\p{Ll}]|_`);

/** For the declarations of a kind that each get a file of their own. No two have one name. */
export function checkFileNames(nodes: Iterable<Reference>, what: string, reporter: Reporter): void {
  const byFileName = new Map<string, Reference>();
  for (const node of nodes) {
    const { name, loc } = node;
    const first = byFileName.get(name.toLowerCase());
    if (first) {
      const problem = `'${name}' and '${first.name}' differ only in case, so they would share a file on Windows and macOS.`;
      reporter.clash('name-collision', loc, first.loc, problem, 'Rename one.');
    }
    byFileName.set(name.toLowerCase(), node);
    if (NOT_PASCAL_CASE(name).test(name)) {
      const suggestion = upperFirst(camelCase(name.replaceAll('_', '-')));
      reporter.add({
        rule: 'naming',
        loc,
        suggestion,
        message: `The ${what} name '${name}' is not PascalCase. Consider '${suggestion}'.`,
      });
    }
  }
}
