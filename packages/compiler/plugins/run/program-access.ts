import { kindOfSection, type DeclarationKind, type Section } from '../../ast/index.ts';
import { fingerprintOf, type Memo } from '../../engine/index.ts';
import type { Declaration, Program, SourceFile } from '../../program/index.ts';
import type { ProgramRead, SectionSources } from '../driver/questions.ts';

/** Of two with one name, the first. */
export function findDeclaration(
  program: Program,
  kind: DeclarationKind,
  name: string,
  memo: Memo,
  version: string,
): Declaration | undefined {
  const list: readonly Declaration[] = program.declarations[kind];
  const names = memo.map(`${version} ${kind} names`, list, (one) => one.name);
  const positions = memo.once(`${version} ${kind} positions`, [names], () => {
    const byName = new Map<string, number>();
    names.forEach((known, position) => byName.has(known) || byName.set(known, position));
    return byName;
  });
  return list[positions.get(name) ?? -1];
}

export function jsonOf(declaration: Declaration): string {
  return declaration.json ?? JSON.stringify(declaration.node);
}

function hasSection({ outline }: SourceFile, section: Section): boolean {
  if (section === 'imports' || section === 'designSystems') return outline[section].length > 0;
  if (section === 'databases') return outline.blocks !== '';
  return outline.headings[kindOfSection(section) as DeclarationKind] !== undefined;
}

/** The program as the hooks for the whole program get it: what they are told, and a fingerprint of each part of that. */
export class ProgramAccess {
  private readonly files: readonly SourceFile[];
  private readonly written: Program;
  private readonly extended: Program;
  private readonly memo: Memo;

  constructor(files: readonly SourceFile[], written: Program, extended: Program, memo: Memo) {
    this.files = files;
    this.written = written;
    this.extended = extended;
    this.memo = memo;
  }

  section(section: Section): SectionSources {
    const kind = kindOfSection(section);
    const answer: SectionSources = { sources: [], extended: [] };
    this.files.forEach((file, index) => {
      if (!hasSection(file, section)) return;
      const words = file.outline.isWhole ? file.words() : undefined;
      // A view would take the whole cache of trees along to another thread.
      const own = words && words.byteLength < words.buffer.byteLength ? words.slice() : words;
      answer.sources.push({ index, path: file.path, text: file.text, words: own });
    });
    if (kind)
      this.extended.declarations[kind].forEach(({ json }, position) => json && answer.extended.push([position, json]));
    return answer;
  }

  fingerprint(read: Exclude<ProgramRead, 'assets' | 'outputs'>): string | undefined {
    const { files, memo } = this;
    const ofFiles = (select: (file: SourceFile) => unknown): string =>
      memo.fingerprint(memo.pick(`plugins' ${read}`, files, select));
    const ofOutlines = (section: Section, select: (file: SourceFile) => unknown): string =>
      ofFiles((file) => (hasSection(file, section) ? [file.path, select(file)] : undefined));
    if (read === 'files') return ofFiles(({ path, outline }) => [path, outline.isWhole]);
    if (read === 'texts') return ofFiles(({ key }) => key);
    if (read === 'imports' || read === 'designSystems') return ofOutlines(read, ({ outline }) => outline[read]);
    const [, lookedUp, name = ''] = /^declaration (\S+) (.*)$/s.exec(read) ?? [];
    if (lookedUp) return findDeclaration(this.written, lookedUp as DeclarationKind, name, memo, 'written')?.placedKey;
    const list: readonly Declaration[] = this.extended.declarations[kindOfSection(read as Section) as DeclarationKind];
    const declarations = memo.fingerprint(memo.map(`plugins' ${read} keys`, list, ({ placedKey }) => placedKey));
    return read === 'databases'
      ? fingerprintOf([declarations, ofOutlines(read, ({ outline }) => outline.blocks)])
      : declarations;
  }
}
