import {
  DECLARATION_KINDS,
  KINDS,
  emptyFile,
  kindOfSection,
  merge,
  mergeInto,
  nodesOf,
  type DeclarationKind,
  type DeclarationNode,
  type FileAst,
  type Loc,
  type Section,
  type UnifiedAst,
} from '../../ast/index.ts';
import { pack, type ListPatch, type ProgramPatch } from '../../program/index.ts';
import { parseSection } from '../../syntax/index.ts';
import type { LoadedPlugin } from '../driver/plugins.ts';
import type { Ask, ProgramRead } from '../driver/questions.ts';
import { hasLazyMembers, withLazyMembers } from './lazy-members.ts';
import { nodeJson, parse, stringify } from './node-json.ts';
import { renumberSteps, repairFiles, repairUnified } from './repair.ts';
import { Snapshot } from './snapshot.ts';

export interface ViewContext {
  ask: Ask;
  projectLoc: Loc;
  /** Hears of each read, also of one that has been made before. */
  onRead: (what: ProgramRead) => void;
  /** Runs work that is the compiler's, though plugin code has set it off. */
  forCompiler: <Result>(work: () => Result) => Result;
}

/** A declaration as the compiler has it, for as long as no plugin has changed it. */
interface Original {
  kind: DeclarationKind;
  position: number;
  snapshot: Snapshot;
}

const SECTIONS = Object.keys(emptyFile('')).filter((key) => key !== 'sourceFile') as Section[];
const MEMBERS = Object.keys(merge([], { file: '', line: 1, column: 1 })) as (keyof UnifiedAst)[];

function sectionOf(member: keyof UnifiedAst): Section {
  return member === 'database' ? 'databases' : member === 'designSystem' ? 'designSystems' : member;
}

/**
 * The AST that plugins see: a copy of their own, each section of which is made when one of them first reads it. So it
 * is known what they depend on, and they cost only as much as they read.
 */
export class ProgramView {
  private readonly around: ViewContext;
  /** For each section that has been read, how many declarations it had. */
  private readonly opened = new Map<Section, number>();
  private readonly originals = new Map<unknown, Original>();
  /** The sections that have been read, by the index of their file. */
  private readonly fileSections: Partial<FileAst>[] = [];
  /** The same, once the files are merged. */
  private readonly members: Partial<UnifiedAst> = {};
  private readonly virtualFiles: FileAst[] = [];
  private files: { given: FileAst[]; asMade: FileAst[] } | undefined;
  private merged: UnifiedAst | undefined;
  private isMerged = false;
  private designAsWritten: string | undefined;

  constructor(around: ViewContext) {
    this.around = around;
  }

  /** Call it before `mergeFiles`, and only if a hook gets the files. */
  fileAsts(paths: string[]): FileAst[] {
    const given = paths.map((sourceFile, index) => {
      const sections = (this.fileSections[index] ??= {});
      return withLazyMembers<FileAst>({ sourceFile }, SECTIONS, sections, (key) => this.read(key as Section));
    });
    this.files = { given, asMade: [...given] };
    return given;
  }

  get unified(): UnifiedAst {
    return (this.merged ??= withLazyMembers<UnifiedAst>({}, MEMBERS, this.members, (key) => this.read(sectionOf(key))));
  }

  /** `suspects` are the plugins that have had the files. */
  mergeFiles(suspects: LoadedPlugin[]): void {
    const { given = [], asMade = [] } = this.files ?? {};
    const isRearranged =
      given.length !== asMade.length ||
      asMade.some((file, index) => file !== given[index] || !hasLazyMembers(file, SECTIONS));
    if (isRearranged) for (const section of SECTIONS) this.read(section);
    const files = isRearranged ? given : asMade.map((_, index) => ({ ...this.fileSections[index] }) as FileAst);
    if (this.opened.size > 0) {
      this.dropChangedOriginals();
      const whole = merge(repairFiles(files, suspects, this.isIntact), this.around.projectLoc);
      for (const member of MEMBERS) if (this.opened.has(sectionOf(member))) this.setMember(member, whole);
      this.renumberChanged(whole);
    }
    this.isMerged = true;
  }

  /** Makes the AST fit for the compiler again, after the `suspects` have had it. */
  repair(suspects: LoadedPlugin[]): void {
    const { unified, members } = this;
    if (suspects.length === 0) return;
    const isRearranged = !hasLazyMembers(unified, MEMBERS);
    if (isRearranged) for (const member of MEMBERS) this.read(sectionOf(member));
    this.dropChangedOriginals();
    const given = isRearranged ? { ...unified } : { ...merge([], this.around.projectLoc), ...members };
    const whole = repairUnified(given, suspects, this.isIntact);
    for (const member of MEMBERS) if (member in members) this.setMember(member, whole);
    if (isRearranged) this.merged = withLazyMembers<UnifiedAst>({ ...unified }, MEMBERS, members, () => undefined);
    this.renumberChanged(whole);
  }

  addVirtual(file: FileAst): void {
    // Tokens are laid over those that are there.
    if (file.designSystems.length > 0) this.read('designSystems');
    renumberSteps(file.workflows);
    this.virtualFiles.push(file);
    mergeInto({ ...merge([], this.around.projectLoc), ...this.members }, file);
  }

  /** How the AST differs from the program that the compiler gave. */
  patch(): ProgramPatch {
    const whole = { ...merge([], this.around.projectLoc), ...this.members };
    const lists = DECLARATION_KINDS.map((kind) => {
      const isOpen = this.opened.has(KINDS[kind].section);
      return {
        kind,
        isOpen,
        nodes: isOpen ? nodesOf(whole, kind) : this.virtualFiles.flatMap((file) => nodesOf(file, kind)),
      };
    });
    let declarations: Set<object> | undefined;
    const isDeclaration = (value: object): boolean =>
      (declarations ??= new Set(lists.flatMap(({ nodes }) => nodes))).has(value);
    const patch: ProgramPatch = { lists: {} };
    for (const { kind, isOpen, nodes } of lists) {
      const entries = nodes.map((node) => {
        const original = this.originals.get(node);
        if (original?.kind === kind) return original.position;
        return pack(kind, node, nodeJson(node, isDeclaration));
      });
      const list = shortest(entries, isOpen ? (this.opened.get(KINDS[kind].section) ?? 0) : 0);
      if (!list.isAppended || list.entries.length > 0) patch.lists[kind] = list;
    }
    const design = this.members.designSystem && nodeJson(this.members.designSystem);
    if (design !== this.designAsWritten) patch.designSystem = design;
    return patch;
  }

  private readonly isIntact = (kind: DeclarationKind, node: unknown): boolean =>
    this.originals.get(node)?.kind === kind;

  private setMember<Member extends keyof UnifiedAst>(member: Member, from: UnifiedAst): void {
    this.members[member] = from[member];
  }

  private renumberChanged({ workflows }: UnifiedAst): void {
    renumberSteps(workflows.filter((workflow) => !this.originals.has(workflow)));
  }

  private dropChangedOriginals(): void {
    for (const [node, { snapshot }] of this.originals) if (!snapshot.isUnchanged) this.originals.delete(node);
  }

  private read(section: Section): void {
    this.around.onRead(section);
    if (!this.opened.has(section)) this.around.forCompiler(() => this.open(section));
  }

  private open(section: Section): void {
    const { ask, projectLoc } = this.around;
    const { sources, extended } = ask('section', section);
    const kind = kindOfSection(section);
    const replacements = new Map(extended);
    const joined = emptyFile('');
    let position = 0;
    const takeIn = (kindOfList: DeclarationKind, list: DeclarationNode[]): void =>
      list.forEach((written, index) => {
        const json = replacements.get(position);
        const node = (list[index] = json === undefined ? written : (parse(json) as DeclarationNode));
        this.originals.set(node, { kind: kindOfList, position: position++, snapshot: new Snapshot().add(node) });
      });
    for (const sections of this.fileSections) if (sections) sections[section] = [];
    for (const source of sources) {
      const file = { ...joined, [section]: parseSection(source, section) };
      if (section === 'databases') for (const { entities } of file.databases) takeIn('entity', entities);
      else if (kind) takeIn(kind, nodesOf(file, kind));
      Object.assign((this.fileSections[source.index] ??= {}), { [section]: file[section] });
      for (const node of file[section]) (joined[section] as unknown[]).push(node);
    }
    this.opened.set(section, position);
    const whole = merge([joined], projectLoc);
    if (section === 'designSystems') this.designAsWritten = stringify(whole.designSystem);
    const member = MEMBERS.find((one) => sectionOf(one) === section);
    if (!this.isMerged || !member) return;
    for (const file of this.virtualFiles) mergeInto(whole, file);
    this.setMember(member, whole);
  }
}

/** Leaves out the `count` declarations that the list had, if they still stand first and in order. */
function shortest(entries: ListPatch['entries'], count: number): ListPatch {
  const isAppended = entries.length >= count && entries.every((entry, index) => index >= count || entry === index);
  return { isAppended, entries: isAppended ? entries.slice(count) : entries };
}
