import type { Doc } from '../layout/doc.ts';
import type { Part } from '../tree/part.ts';
import { printBlock, printFile } from './blocks.ts';
import { printChain } from './chains.ts';
import { printLeading, printTrailing } from './comments.ts';
import { printUi } from './content.ts';
import { printStyles } from './css.ts';
import { printElement, printEmbedded } from './elements.ts';
import { printArguments, printList, printParenthesized } from './lists.ts';
import { printTemplate, printToken } from './literals.ts';
import { printBinary, printTernary, printUnary } from './operators.ts';
import { printGlued, printIf, printOptions, printPhrase } from './phrases.ts';

export function print(part: Part, separator?: string): Doc {
  return withComments(part, printBare(part), separator);
}

/** Comments stay outside a part's own groups, so that they do not break them. */
export function withComments(part: Part, doc: Doc, separator?: string): Doc {
  const [leading, trailing] = [printLeading(part), printTrailing(part, separator)];
  return leading === '' && trailing === '' ? doc : [leading, doc, trailing];
}

function printBrackets(brackets: Part): Doc {
  switch (brackets.parent?.kind) {
    case 'ui':
      return printUi(brackets);
    case 'style_override':
      return printStyles(brackets);
    case 'attribute':
    case 'each':
      return printEmbedded(brackets);
    case 'brackets':
    case 'phrase':
    case 'for':
    case 'try':
    case 'pair':
    case 'subscript':
      return printPhrase(brackets);
    default:
      return brackets.text === '{' ? printBlock(brackets) : printList(brackets);
  }
}

export function printBare(part: Part): Doc {
  if (part.parts.length === 0) return printToken(part);
  switch (part.kind) {
    case 'source_file':
      return printFile(part);
    case 'brackets':
      return printBrackets(part);
    case 'block':
    case 'step_block':
      return printBlock(part);
    case 'array':
    case 'object':
    case 'mime_list':
      return printList(part);
    case 'arguments':
      return printArguments(part);
    case 'parenthesized':
      return printParenthesized(part);
    case 'call':
    case 'member':
    case 'subscript':
      return printChain(part);
    case 'binary':
      return printBinary(part, 'indented');
    case 'ternary':
      return printTernary(part);
    case 'unary':
    case 'update':
      return printUnary(part);
    case 'if':
      return printIf(part);
    case 'template':
      return printTemplate(part);
    case 'element':
      return printElement(part);
    case 'interpolation':
      return printEmbedded(part);
    case 'attribute':
    case 'each':
    case 'path':
    case 'spread':
    case 'substitution':
      return printGlued(part.parts);
    case 'upload_field':
    case 'upload_store':
      return printOptions(part);
    default:
      return printPhrase(part);
  }
}
