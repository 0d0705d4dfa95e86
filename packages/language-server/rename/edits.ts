import { LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import { setterName } from '../../compiler/check/index.ts';
import { camelCase, kebabCase, upperFirst } from '../../compiler/model/index.ts';
import type { Use } from '../features/references.ts';
import { ProjectView } from '../symbols/project-view.ts';
import type { Replacement } from '../syntax/nodes.ts';
import { Source } from '../syntax/source.ts';

export class Refusal extends ResponseError<undefined> {
  constructor(reason: string) {
    super(LSPErrorCodes.RequestFailed, reason);
  }
}

function spell({ source, occurrence }: Use, name: string): string {
  const { form, symbol } = occurrence;
  const written = source.slice(occurrence);
  if ((form === 'on-prefix' || form === 'handler') && !/^on\p{Lu}/u.test(name))
    throw new Refusal(
      `'${symbol.name}' is given a handler, as ${written}, so its name must start with 'on' and a capital.`,
    );
  switch (form) {
    case 'setter':
      return setterName(name);
    case 'on-prefix': {
      const event = name.slice('on'.length);
      return `on:${upperFirst(camelCase(kebabCase(event))) === event ? kebabCase(event) : event}`;
    }
    case 'shorthand-key':
      return `${name}: ${written}`;
    case 'shorthand-value':
      return `${written}: ${written.normalize() === symbol.name ? name : setterName(name)}`;
    default:
      return name;
  }
}

/** The edits of one rename. */
export class Edits {
  readonly bySource = new Map<Source, Replacement[]>();
  private readonly edited = new Map<string, Source>();

  get paths(): string[] {
    return [...this.bySource.keys()].map(({ path }) => path);
  }

  rename(uses: Use[], name: string): void {
    for (const use of uses) {
      const { path } = use.source;
      const source = [...this.bySource.keys()].find((known) => known.path === path) ?? use.source;
      const edits = this.bySource.get(source) ?? [];
      const { start, end } = use.occurrence;
      if (!edits.some((edit) => edit.start === start)) edits.push({ start, end, text: spell(use, name) });
      this.bySource.set(source, edits);
      this.edited.delete(path);
    }
  }

  /** The project as it would be. */
  applyTo({ root, sources }: ProjectView): ProjectView {
    for (const [{ path, text }, edits] of this.bySource) {
      if (this.edited.has(path)) continue;
      edits.sort((a, b) => a.start - b.start);
      const parts = edits.map((edit, index) => text.slice(edits[index - 1]?.end ?? 0, edit.start) + edit.text);
      this.edited.set(path, new Source(path, parts.join('') + text.slice(edits.at(-1)?.end)));
    }
    return new ProjectView(
      root,
      [...sources.values()].map((source) => this.edited.get(source.path) ?? source),
    );
  }
}
