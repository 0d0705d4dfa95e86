// Turns bytes into text, and text into nodes. A declaration's nodes follow from its own text alone.
export { decodeText, obstacleTo, peekText, readPlainFile, withLineFeeds } from './decode.ts';
export { expectedKeywords } from './expected.ts';
export { MAX_SOURCE_SIZE, reportTooDeep, reportTooLarge } from './limits.ts';
export { ANNOTATION_USAGE, isKnownAnnotation } from './lower/annotations.ts';
export { literalValue } from './lower/constants.ts';
export { lowerDeclaration, lowerDeclarations } from './lower/declarations.ts';
export { Lowering, type Lower } from './lower/lowering.ts';
export { CONTROL_TAGS, PREFORMATTED, WITHOUT_TEXT } from './lower/markup.ts';
export { allowedSettings } from './lower/settings.ts';
export { ParseAhead } from './parse-ahead.ts';
export { lowerSegment, parseFile, parseSection, type ParsedFile } from './parse-file.ts';
export { DURATION_FORMS, toMilliseconds } from './quantities.ts';
export { parseSegments } from './segments.ts';
export {
  FlatTree,
  KeptTree,
  MAX_DEPTH,
  ROOT,
  parse,
  type FieldName,
  type NodeKind,
  type ParseFailure,
  type ParseResult,
  type Point,
  type SyntaxNode,
  type TreeEdit,
} from './tree.ts';
