/**
 * @file The Locus grammar.
 *
 * It has no GLR conflicts, and wrapper rules are hidden or inlined: reading a tree costs more than
 * building it, so every visible node has to earn its place.
 */

const PREC = {
  statement: -1,
  assignment: 1,
  ternary: 2,
  nullish: 3,
  or: 4,
  and: 5,
  not: 6,
  bitOr: 7,
  bitXor: 8,
  bitAnd: 9,
  equality: 10,
  relation: 11,
  shift: 12,
  sum: 13,
  product: 14,
  power: 15,
  unary: 16,
  postfix: 17,
  member: 18,
  binding: 19,
};

const BINARY_OPERATORS = [
  [PREC.nullish, ['??']],
  [PREC.or, ['||', 'or']],
  [PREC.and, ['&&', 'and']],
  [PREC.bitOr, ['|']],
  [PREC.bitXor, ['^']],
  [PREC.bitAnd, ['&']],
  [PREC.equality, ['==', '!=', '===', '!==']],
  [PREC.relation, ['<', '<=', '>', '>=', 'in', 'instanceof']],
  [PREC.shift, ['<<', '>>', '>>>']],
  [PREC.sum, ['+', '-']],
  [PREC.product, ['*', '/', '%']],
];

const VOID_TAGS = 'area base br col embed hr img input link meta source track wbr'.split(' ');
const WORD = '[\\p{L}_][\\p{L}\\p{M}\\p{Nd}_]*';
const ESCAPE_OR_CLASS = String.raw`\\.|\[(\\.|[^\]\\\n])*\]`;
/** It cannot start with `*`, or each comment that is never closed would be read to the end and then pass as one. */
const REGEX_BODY = String.raw`(${ESCAPE_OR_CLASS}|[^*/\\\[\n])(${ESCAPE_OR_CLASS}|[^/\\\[\n])*/[a-z]*`;
const PATH_PART = '[a-zA-Z0-9_+]+(\\.[a-zA-Z0-9_+]+)*';

/** Members of a block. Commas and semicolons between them mean nothing. */
const members = (...rules) => repeat(choice(...rules, ',', ';'));
const braces = (...rules) => seq('{', members(...rules), '}');
const commaList = (rule) => optional(seq(rule, repeat(seq(',', rule)), optional(',')));
const named = ($) => field('name', $.identifier);

/** Where both fit, this brace beats the one that opens an object literal. */
const blockOpen = () => alias(token(prec(1, '{')), '{');

module.exports = grammar({
  name: 'locus',

  word: ($) => $.identifier,

  extras: ($) => [/[\s\u00a0\ufeff]/, $.comment],

  externals: ($) => [$.text, $.css, $.command_arguments, $._keyword_as_name, $._same_line, $._error_sentinel],

  supertypes: ($) => [$._expression, $._statement, $._step],

  inline: ($) => [$._name, $._key, $._tag, $._markup, $._assignable, $._plain_step],

  rules: {
    source_file: ($) =>
      members(
        $.import,
        $.type_alias,
        $.database,
        $.page,
        $.component,
        $.store,
        $.action,
        $.workflow,
        $.design_system,
        $.upload,
      ),

    import: ($) => seq('import', field('source', $.string)),

    type_alias: ($) => seq('type', named($), '=', field('type', $.type)),

    // Types

    type: ($) =>
      seq(
        choice(
          seq(named($), optional(field('list', $.list_marker))),
          seq(field('list', alias($._list_of, $.list_marker)), named($)),
        ),
        repeat(choice($.optional_marker, $.nullable_marker)),
      ),
    _list_of: () => seq('list', 'of'),
    list_marker: () => seq('[', ']'),
    optional_marker: () => '?',
    nullable_marker: () => choice('nullable', seq('|', choice('Null', 'null'))),

    // Data

    database: ($) => seq('database', braces($.entity)),

    entity: ($) => seq('entity', named($), braces($.field, $.relation)),

    field: ($) => seq(field('name', $._name), ':', field('type', $.type), repeat($._annotation)),

    relation: ($) =>
      seq(
        field('name', $._name),
        ':',
        field('kind', choice('belongs_to', 'has_one', 'has_many')),
        field('type', $.type),
        repeat(choice($._annotation, $.relation_option)),
      ),

    relation_option: ($) => seq(field('name', choice('on_delete', 'inverse')), ':', field('value', $.identifier)),

    _annotation: ($) => choice($.annotation, seq('(', repeat1(seq($.legacy_annotation, optional(','))), ')')),

    annotation: ($) =>
      seq(field('name', $.annotation_name), optional(field('arguments', alias($._attached_arguments, $.arguments)))),
    annotation_name: () => new RustRegex(`@${WORD}`),
    // `@unique (default: 1)` is two annotations, so arguments have to touch their name.
    _attached_arguments: ($) => seq(alias(token.immediate(prec(1, '(')), '('), commaList($._argument), ')'),

    legacy_annotation: ($) => seq(named($), optional(seq(':', field('value', $._expression)))),

    // Pages, components and stores

    page: ($) => seq('page', named($), optional(seq('(', members($.property), ')')), braces($._view_member)),

    component: ($) => seq('component', named($), braces($._view_member, $.param, $.style_override)),

    _view_member: ($) => choice($.state_block, $.lifecycle, $.action, $.ui),

    store: ($) => seq('store', named($), braces($.variable, $.state_block, $.action)),

    state_block: ($) => seq('state', braces($.variable)),

    variable: ($) =>
      seq(
        field('name', $._name),
        ':',
        choice(
          seq(field('type', $.type), optional($._initializer)),
          field('value', choice($._literal, $.array, $.object, alias($._negative, $.unary))),
        ),
      ),
    _negative: ($) => seq(field('operator', '-'), field('operand', $.number)),
    _initializer: ($) => prec.right(seq('=', field('value', $._expression))),

    param: ($) => seq('param', $._parameter),
    parameter: ($) => $._parameter,
    _parameter: ($) => seq(field('name', $._name), optional(seq(':', field('type', $.type))), optional($._initializer)),

    lifecycle: ($) =>
      seq(
        choice(
          seq('on', field('event', choice('load', 'unload'))),
          field('event', alias(choice('on_load', 'on_unload'), $.old_spelling)),
        ),
        field('body', $.block),
      ),

    action: ($) => seq('action', named($), optional(seq('(', commaList($.parameter), ')')), field('body', $.block)),

    style_override: ($) =>
      seq(choice('style_override', alias($._old_style_override, $.old_spelling)), '{', optional($.css), '}'),
    _old_style_override: () => seq('style', ':', 'override'),

    // Markup

    ui: ($) => seq('ui', '{', repeat($._markup), '}'),

    _markup: ($) => choice($.element, $.text, $.interpolation, $.markup_comment),

    element: ($) =>
      choice(
        seq('<', field('tag', $._tag), repeat($._attribute), $._element_rest),
        seq('<', field('tag', $.each), repeat($.attribute), $._element_rest),
        seq(
          '<',
          field('tag', alias(choice(...VOID_TAGS), $.identifier)),
          repeat($._attribute),
          choice('/>', seq('>', optional($._void_end))),
        ),
      ),
    _element_rest: ($) =>
      choice('/>', seq($.content_start, repeat($._markup), '</', field('close', choice($._tag, 'for:each')), '>')),
    content_start: () => '>',
    _void_end: () => new RustRegex(`</(${VOID_TAGS.join('|')})\\s*>`),
    _tag: ($) => choice($.identifier, alias($._dashed_word, $.identifier)),

    _attribute: ($) => choice($.attribute, $.each),

    attribute: ($) =>
      seq(
        field('name', $.attribute_name),
        optional(seq('=', choice(field('value', $.attribute_string), seq('{', field('value', $._expression), '}')))),
      ),
    attribute_name: () => /[\p{L}_][\p{L}\p{M}\p{Nd}_:-]*/,
    // Later lines hold no markup, so that a forgotten quote cannot swallow the file.
    attribute_string: () => /"[^"\n]*(\n[^"<>{}]*)?"|'[^'\n]*(\n[^'<>{}]*)?'/,

    each: ($) =>
      seq(
        'for:each',
        '=',
        '{',
        optional(prec(PREC.binding, seq(field('item', $.identifier), 'in'))),
        field('list', $._expression),
        '}',
      ),

    interpolation: ($) => seq('{', optional(field('value', $._expression)), '}'),

    markup_comment: () => /<!--([^-]|-[^-]|--+[^->])*--+>/,

    // Statements

    block: ($) => seq(blockOpen(), repeat(choice($._statement, ';', ',')), '}'),

    _statement: ($) => choice($.block, $.declaration, $.if, $.for, $.try, $.throw, $.return, $.expression_statement),

    declaration: ($) =>
      prec.right(
        seq(
          field('kind', choice('const', 'let')),
          field('target', choice($.identifier, $.object, $.array)),
          optional($._initializer),
        ),
      ),

    if: ($) =>
      prec.right(
        PREC.statement,
        seq(
          'if',
          choice(
            seq(field('condition', $._expression), field('then', $.block)),
            seq(field('condition', $._closed_condition), field('then', $._statement)),
          ),
          optional(seq('else', field('else', $._statement))),
        ),
      ),

    // A body needs no braces after parentheses, unless it could continue the condition.
    _closed_condition: ($) => prec(PREC.statement, $.parenthesized),

    for: ($) =>
      seq(
        'for',
        choice(seq($._loop_head, field('body', $.block)), seq('(', $._loop_head, ')', field('body', $._statement))),
      ),
    _loop_head: ($) =>
      prec(
        PREC.statement,
        seq(
          optional(choice('const', 'let')),
          field('target', choice($.identifier, $.object, $.array)),
          choice('in', 'of'),
          field('list', $._expression),
        ),
      ),

    try: ($) => seq('try', field('body', $.block), choice(seq($._catch, optional($._finally)), $._finally)),
    _catch: ($) =>
      seq(
        'catch',
        optional(choice(field('error', $.identifier), seq('(', field('error', $.identifier), ')'))),
        field('handler', $.block),
      ),
    _finally: ($) => seq('finally', field('finalizer', $.block)),

    throw: ($) => prec(PREC.statement, seq('throw', field('value', $._expression))),

    return: ($) => prec(PREC.statement, seq('return', optional(seq($._same_line, field('value', $._expression))))),

    expression_statement: ($) => prec(PREC.statement, field('value', $._expression)),

    // Expressions

    _expression: ($) =>
      choice(
        $.identifier,
        $.string,
        $.number,
        $.boolean,
        $.null,
        $.template,
        $.regex,
        $.array,
        $.object,
        $.parenthesized,
        $.member,
        $.subscript,
        $.call,
        $.new,
        $.arrow,
        $.unary,
        $.update,
        $.binary,
        $.ternary,
        $.assignment,
      ),

    _literal: ($) => choice($.string, $.number, $.boolean, $.null),

    template: ($) =>
      seq(
        '`',
        repeat(choice(token.immediate(prec(2, /([^`$\\]|\\[\s\S])+/)), token.immediate('$'), $.substitution)),
        '`',
      ),
    substitution: ($) => seq(token.immediate('${'), field('value', $._expression), '}'),

    regex: () => seq('/', token.immediate(new RustRegex(REGEX_BODY))),

    array: ($) => seq('[', commaList(choice($._expression, $.spread)), ']'),

    object: ($) => seq('{', commaList(choice($.pair, $.identifier, $.spread)), '}'),

    pair: ($) =>
      seq(
        choice(field('key', choice($.identifier, $.string, $.number)), seq('[', field('computed', $._expression), ']')),
        ':',
        field('value', $._expression),
      ),

    spread: ($) => seq('...', field('value', $._expression)),

    // Also an arrow's parameter list: one rule for both needs no lookahead past the `)`.
    parenthesized: ($) => seq('(', commaList(choice($._expression, $.spread)), ')'),

    member: ($) =>
      prec(
        PREC.member,
        seq(field('object', $._expression), choice('.', field('optional', '?.')), field('property', $.identifier)),
      ),

    subscript: ($) =>
      prec(
        PREC.member,
        seq(field('object', $._expression), optional(field('optional', '?.')), '[', field('index', $._expression), ']'),
      ),

    call: ($) =>
      prec(
        PREC.member,
        seq(field('callee', $._expression), optional(field('optional', '?.')), field('arguments', $.arguments)),
      ),

    arguments: ($) => seq('(', commaList($._argument), ')'),
    _argument: ($) => choice($._expression, $.spread, $.named_argument),
    named_argument: ($) => seq(field('name', $._name), ':', field('value', $._expression)),

    new: ($) => prec.right(seq('new', field('callee', $.path), optional(field('arguments', $.arguments)))),
    path: ($) => prec.right(seq($.identifier, repeat(seq('.', $.identifier)))),

    arrow: ($) =>
      prec.right(
        PREC.assignment,
        seq(
          optional(field('async', 'async')),
          field('parameters', choice($.identifier, $.parenthesized)),
          '=>',
          field('body', choice($.block, $._expression)),
        ),
      ),

    unary: ($) => {
      const rule = (precedence, operator) =>
        prec(precedence, seq(field('operator', operator), field('operand', $._expression)));
      return choice(rule(PREC.unary, choice('!', '-', '+', '~', 'typeof', 'await')), rule(PREC.not, 'not'));
    },

    update: ($) =>
      choice(
        prec(PREC.postfix, seq(field('operand', $._expression), field('postfix', choice('++', '--')))),
        prec(PREC.unary, seq(field('prefix', choice('++', '--')), field('operand', $._expression))),
      ),

    binary: ($) => {
      const operation = (operator) =>
        seq(field('left', $._expression), field('operator', operator), field('right', $._expression));
      const anyOf = (operators) => (operators.length > 1 ? choice(...operators) : operators[0]);
      return choice(
        ...BINARY_OPERATORS.map(([precedence, operators]) => prec.left(precedence, operation(anyOf(operators)))),
        prec.right(PREC.power, operation('**')),
      );
    },

    ternary: ($) =>
      prec.right(
        PREC.ternary,
        seq(field('condition', $._expression), '?', field('then', $._expression), ':', field('else', $._expression)),
      ),

    assignment: ($) =>
      prec.right(
        PREC.assignment,
        seq(
          field('target', $._assignable),
          field('operator', choice('=', '+=', '-=', '*=', '/=', '%=', '??=', '||=', '&&=')),
          field('value', $._expression),
        ),
      ),
    _assignable: ($) => choice($.identifier, $.member, $.subscript),

    // Design tokens

    design_system: ($) => seq('design_system', braces($.token_group)),

    token_group: ($) => seq(field('name', $._token_name), braces($.token_group, $.token)),

    token: ($) =>
      seq(field('name', $._token_name), ':', field('value', choice($.string, $.color, $.dimension, $.identifier))),
    _token_name: ($) => choice($._tag, $.string, alias(/[0-9][a-zA-Z0-9_]*/, $.identifier)),
    color: () => /#[a-zA-Z0-9]*/,
    dimension: () => /-?([0-9]+(\.[0-9]+)?|\.[0-9]+)[a-zA-Z%]*/,

    // Uploads

    upload: ($) => seq('upload', named($), braces($.upload_field, $.upload_store)),

    upload_field: ($) => prec.right(seq('field', named($), members($.upload_option, field('required', 'required')))),

    upload_store: ($) => prec.right(seq('store', members($.upload_option))),

    upload_option: ($) =>
      seq(named($), ':', field('value', choice($.identifier, $.string, $.number, $.quantity, $.mime_list))),
    mime_list: ($) => seq('[', members($.mime_type, $.string), ']'),
    mime_type: () => /[a-zA-Z0-9*.+_-]+[ \t]*\/[ \t]*[a-zA-Z0-9*.+_-]+/,

    // Workflows

    workflow: ($) => seq('workflow', named($), braces($.trigger, $.bindings, $.steps, $.settings, $.recovery)),

    trigger: ($) => seq(field('name', 'trigger'), braces($.event, $.identifier)),

    event: ($) =>
      seq('on', optional(':'), named($), optional(seq('(', members(field('entity', $.identifier), $.property), ')'))),

    bindings: ($) => seq(field('name', choice('input', 'state')), braces($.parameter)),

    settings: ($) => seq(field('name', choice('retry', 'concurrency')), braces($.property)),

    recovery: ($) => seq(field('name', choice('on_error', 'on_failure')), braces($.path)),

    steps: ($) => seq(field('name', 'steps'), $._steps),
    _steps: ($) => braces($._step),
    step_block: ($) => $._steps,

    _step: ($) => choice($.bound_step, $._plain_step),

    _plain_step: ($) => choice($.run_step, $.branch_step, $.each_step, $.group_step, $.builtin_step, $.plugin_step),

    bound_step: ($) => seq('const', named($), '=', field('step', $._plain_step)),

    run_step: ($) => seq('run', field('action', $.path), optional(field('arguments', $.arguments))),

    branch_step: ($) =>
      seq(
        'branch',
        '{',
        'condition',
        ':',
        choice(field('condition', $._expression), seq(blockOpen(), field('condition', $._expression), '}')),
        optional($._separator),
        optional(seq('steps', field('then', $.step_block), optional($._separator))),
        optional(seq('else', field('else', $.step_block), optional($._separator))),
        '}',
      ),
    _separator: () => choice(',', ';'),

    each_step: ($) =>
      seq('forEach', field('item', $.identifier), 'in', field('list', $._expression), field('body', $.step_block)),

    group_step: ($) => seq(field('kind', choice('parallel', 'db_tx')), field('body', $.step_block)),

    builtin_step: ($) =>
      choice(
        seq(field('kind', choice('delay', 'queue_publish')), braces($.property)),
        seq(field('kind', 'http_request'), optional(named($)), braces($.property)),
        seq(field('kind', 'send_email'), braces(alias($._email_property, $.property))),
      ),

    plugin_step: ($) =>
      seq(field('kind', $._tag), optional(choice(field('command', $.command_arguments), braces($.property)))),

    property: ($) => seq(field('name', $._key), ':', field('value', choice($._expression, $.quantity))),

    _email_property: ($) => seq(field('name', $._key), ':', field('value', choice($._expression, $.bare_text))),

    // An unquoted address or path: mail/welcome.html, ../x.html, ada@example.com.
    bare_text: () => new RustRegex(`(\\.{0,2}/)+${PATH_PART}([-/@]${PATH_PART})*|${PATH_PART}([-/@]${PATH_PART})+`),

    // Tokens

    _name: ($) => choice($.identifier, alias($._keyword_as_name, $.identifier)),
    _key: ($) => choice($._name, $.string),

    string: () => /"([^"\\\n]|\\(.|\r?\n))*"|'([^'\\\n]|\\(.|\r?\n))*'/,
    number: () => {
      const digits = '[0-9](_?[0-9])*';
      const decimal = `(${digits}(\\.${digits})?|\\.${digits})([eE][+-]?${digits})?`;
      return new RustRegex(`${decimal}|${digits}n|0[xX][0-9a-fA-F]+|0[bB][01]+|0[oO][0-7]+`);
    },
    quantity: () => /[0-9]+(\.[0-9]+)?[a-zA-Z]+/,
    boolean: () => choice('true', 'false'),
    null: () => 'null',
    identifier: () => new RustRegex(WORD),
    _dashed_word: () => /[a-zA-Z][a-zA-Z0-9_]*(-[a-zA-Z0-9_]+)+/,
    comment: () => token(choice(/\/\/[^\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
  },
});
