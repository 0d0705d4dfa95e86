import type { Located } from '../ast/index.ts';
import { indexByName, type Reporter } from '../diagnostics/reporter.ts';
import { letterPattern } from '../letter-pattern.ts';
import { camelCase, upperFirst } from '../model/names.ts';

const NOT_PASCAL_CASE = letterPattern(String.raw`^[\p{Ll}]|_`);

/** Indexes the declarations of a kind that each get a file of their own, and checks their names. */
export function indexDeclarations<Node extends Located & { name: string }>(
  nodes: Node[],
  what: string,
  reporter: Reporter,
): Map<string, Node> {
  const index = indexByName(nodes, what, reporter, 'duplicate-declaration');
  const byFileName = new Map<string, Node>();
  for (const node of index.values()) {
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
  return index;
}
