import type { Entity, FileAst, Loc, Page } from '../../ast/index.ts';
import { Reporter } from '../../diagnostics/index.ts';
import { parseFile } from '../../syntax/index.ts';
import { Malformed } from './shape.ts';

// The loose form gives parts of a node as Locus text. Each is parsed by the real grammar, inside a declaration made for it.

function parseInside(before: string, source: string, after: string, loc: Loc): FileAst {
  const reporter = new Reporter(loc);
  const { ast } = parseFile(loc.file, `${before}\n${source}\n${after}`, reporter);
  if (reporter.hasErrors)
    throw new Malformed(
      `is ${JSON.stringify(source)}, which is not valid there: ${reporter.findings[0]?.message.replace(/\.$/, '')}`,
      loc,
    );
  // The text has no place of its own, so all of it stands where its node does.
  return JSON.parse(JSON.stringify(ast), (key, value: unknown) =>
    /^loc$|Loc$/.test(key) ? loc : key === 'locs' ? {} : value,
  ) as FileAst;
}

function member(source: string, loc: Loc): Entity | undefined {
  return parseInside('database { entity E { f:', source, '} }', loc).databases[0]?.entities[0];
}

function view(before: string, source: string, loc: Loc): Page | undefined {
  return parseInside(`page P { ${before}`, source, '} }', loc).pages[0];
}

export const parseType = (source: string, loc: Loc): unknown => member(source, loc)?.fields[0]?.type;
export const parseRelation = (source: string, loc: Loc): object | undefined => member(source, loc)?.relations[0];
export const parseAttribute = (source: string, loc: Loc): unknown =>
  member(`String ${/^\s*[@(]/.test(source) ? '' : '@'}${source}`, loc)?.fields[0]?.attributes[0];
export const parseExpression = (source: string, loc: Loc): unknown =>
  view('state { v: Json =', source, loc)?.state[0]?.value;
export const parseStatements = (source: string, loc: Loc): unknown => view('on load {', source, loc)?.onLoad;
export const parseMarkup = (source: string, loc: Loc): unknown =>
  view('ui {', /^\s*ui\s*\{([^]*)\}\s*$/.exec(source)?.[1] ?? source, loc)?.ui;
export const parseSteps = (source: string, loc: Loc): unknown =>
  parseInside('workflow W { steps {', source, '} }', loc).workflows[0]?.steps;
