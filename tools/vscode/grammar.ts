// The TextMate grammar. It colours by spelling, until the server's semantic tokens say what each name is.
import { SCALARS } from '../../packages/compiler/model/scalars.ts';

const WORD = String.raw`[\p{L}_][\p{L}\p{M}\p{Nd}_]*`;

const include = (name: string): { include: string } => ({ include: `#${name}` });
const scope = (name: string): { name: string } => ({ name: `${name}.locus` });

/** After a dot or before a colon, a keyword is a name. */
function keywords(name: string, words: string): object {
  return { ...scope(name), match: String.raw`(?<![.\w])(${words.trim().split(/\s+/).join('|')})\b(?!\s*:)` };
}

function declaration(words: string, name: string): object {
  return {
    match: String.raw`(?<![.\w])(${words})\s+(${WORD})(?=\s*([({=]|$))`,
    captures: { 1: scope('storage.type'), 2: scope(name) },
  };
}

function quoted(quote: string, name: string): object {
  return { ...scope(name), begin: quote, end: `${quote}|$`, patterns: [include('escape')] };
}

const CODE = [
  include('comment'),
  {
    begin: String.raw`(?<![.\w])(ui)\s*\{`,
    beginCaptures: { 1: scope('keyword.other') },
    end: String.raw`\}`,
    patterns: [include('markup')],
  },
  {
    begin: String.raw`(?<![.\w])(style_override)\s*\{`,
    beginCaptures: { 1: scope('keyword.other') },
    end: String.raw`\}`,
    contentName: 'meta.embedded.block.css',
    patterns: [include('css')],
  },
  declaration('type|entity|page|component|store|workflow|upload', 'entity.name.type'),
  declaration('action', 'entity.name.function'),
  { ...scope('keyword.other'), match: String.raw`\bon(\s+(un)?load|\s*:\s*(create|update|delete|webhook))\b` },
  {
    ...scope('keyword.other'),
    match: String.raw`\b(database|design_system|state|trigger|input|steps|retry|concurrency|on_error|on_failure)(?=\s*\{)`,
  },
  { ...scope('keyword.other'), match: String.raw`\b(list\s+of\b|(param|field)(?=\s+${WORD})|store(?=\s+\w+:))` },
  keywords(
    'keyword.control',
    'import if else for in of try catch finally throw return await run branch forEach parallel db_tx',
  ),
  keywords('storage.type', 'const let async belongs_to has_one has_many nullable'),
  keywords('keyword.operator.word', 'new typeof instanceof not and or'),
  keywords('support.function', 'delay queue_publish send_email http_request'),
  keywords('support.type', [...SCALARS, 'Null'].join(' ')),
  { ...scope('constant.language'), match: String.raw`(?<![.\w])(true|false|null)\b` },
  { ...scope('entity.name.function.decorator'), match: String.raw`(?<!\w)@${WORD}` },
  { ...scope('entity.name.function'), match: String.raw`${WORD}(?=\()` },
  { ...scope('string.unquoted'), match: String.raw`(?<=[\[,])\s*[\w*]+/\*(?=\s*[\],])` },
  { ...scope('variable.other'), match: WORD },
  { ...scope('constant.numeric'), match: String.raw`#\h{3,8}\b|\d\w*(\.\d\w*)?` },
  {
    ...scope('string.regexp'),
    match: String.raw`(?<=[(,=:!&|?])\s*/(?![/*])(\\.|\[(\\.|[^\]\\])*\]|[^/\\\[])+/[a-z]*`,
  },
  quoted('"', 'string.quoted.double'),
  quoted("'", 'string.quoted.single'),
  {
    ...scope('string.template'),
    begin: '`',
    end: '`',
    patterns: [
      include('escape'),
      {
        ...scope('meta.template.expression'),
        begin: String.raw`\$\{`,
        end: String.raw`\}`,
        patterns: [include('code')],
      },
    ],
  },
  include('braces'),
];

const MARKUP = [
  { ...scope('comment.line.double-slash'), match: String.raw`^\s*//.*` },
  { ...scope('comment.block'), begin: String.raw`^\s*/\*`, end: String.raw`\*/` },
  { ...scope('comment.block'), begin: '<!--', end: '-->' },
  {
    begin: String.raw`(</?)(?:(for:each|(?:if|elseif|else)(?![\w-]))|(\p{Lu}[\w-]*)|([\p{L}_][\w-]*))`,
    beginCaptures: {
      1: scope('punctuation.definition.tag'),
      2: scope('keyword.control'),
      3: scope('support.class.component'),
      4: scope('entity.name.tag'),
    },
    // A tag that is still being typed ends at the next one.
    end: String.raw`(/?>)|(?=[<}])`,
    endCaptures: { 1: scope('punctuation.definition.tag') },
    patterns: [
      { ...scope('entity.other.attribute-name'), match: String.raw`[\p{L}_][\w:-]*` },
      { ...scope('string.quoted.double'), begin: '"', end: '"' },
      { ...scope('string.quoted.single'), begin: "'", end: "'" },
      include('braces'),
    ],
  },
  { ...scope('constant.character.entity'), match: String.raw`&#?\w+;` },
  include('braces'),
];

export const GRAMMAR = {
  name: 'Locus',
  scopeName: 'source.locus',
  patterns: [include('code')],
  repository: {
    code: { patterns: CODE },
    markup: { patterns: MARKUP },
    braces: { begin: String.raw`\{`, end: String.raw`\}`, patterns: [include('code')] },
    escape: { ...scope('constant.character.escape'), match: String.raw`\\.` },
    comment: {
      patterns: [
        { ...scope('comment.line.double-slash'), match: '//.*' },
        { ...scope('comment.block'), begin: String.raw`/\*`, end: String.raw`\*/` },
      ],
    },
    // Bare declarations stand beside whole rules here, which VS Code's own CSS grammar does not expect.
    css: {
      patterns: [
        { ...scope('comment.block'), begin: String.raw`/\*`, end: String.raw`\*/` },
        quoted('"', 'string.quoted.double'),
        quoted("'", 'string.quoted.single'),
        { name: 'support.type.property-name.css', match: String.raw`[\w-]+(?=\s*:[^{;}]*([;}]|$))` },
        { ...scope('constant.numeric'), match: String.raw`#\h{3,8}\b|(?<![\w-])[\d.]*\d[a-z%]*` },
        { begin: String.raw`\{`, end: String.raw`\}`, patterns: [include('css')] },
      ],
    },
  },
};
