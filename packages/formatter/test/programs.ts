// Random programs that parse. Most would not pass the checks, which lets them reach every corner of the grammar.
import fc from 'fast-check';
import type { Random } from '../../../tools/fuzz/random.ts';

export const seeds = fc.noBias(fc.noShrink(fc.nat()));

/** `$name` stands for a rule. `*name`, `,name` and `+name` are several: with semicolons, with commas, and glued. */
const RULES: Record<string, string[]> = {
  file: ['*declaration'],
  declaration: [
    'import $string',
    'type Code = $type',
    'database { entity Thing { *field } ; entity Other { } }',
    'page Start ( route : "/a" , guard : staff ) { *view ; ui {+markup} }',
    'page Plain { ui {+markup} }',
    'component Box { param $name : $type = $value ; param other ; style_override {+css} ; *view ; ui {+markup} }',
    'store Kept { *variable ; $action }',
    '$action',
    '$action',
    'workflow Flow { trigger { *event } ; input { $name ; other : $type ; nullable } ; steps { *step } ; retry { max : 3 , delay : 5s } on_error { Kept . save , log } }',
    'design_system { colors { light { primary : #fff , "on-primary" : "#000" } } spacing { 2xl : 1.5rem } radii { } }',
    'upload Scan { field file , maxSize : 2MB ; mime : [ image/* , "text/plain" application / pdf ] required ; store path : $string naming : hash }',
  ],
  name: ['a', 'item', 'größe', '名前', 'Total', 'aNameThatIsRatherLongForItsOwnGood'],
  key: ['$name :', '$name :', '$name :', 'state:', 'nullable:', 'in:', 'inverse:'],
  string: [
    '"x"',
    "'it'",
    `'say "hi"'`,
    "'it\\'s'",
    '"👩‍👩‍👧 🎉"',
    '"a string that takes up a good part of the line"',
    '"// /* ;"',
  ],
  type: ['String', 'Thing', 'String ?', 'Integer | Null', 'Text [ ]', 'list of Thing', 'Float ? nullable'],
  field: [
    '$key $type',
    '$key $type $annotation $annotation',
    '$name : belongs_to Other $annotation on_delete : cascade',
  ],
  annotation: ['@unique', '@default( $value )', '@enum( ,string )', '( unique , default : 1 )', '@length( min : 1 , )'],
  view: ['state { *variable }', 'on load $block', '$action'],
  variable: ['$key $type = $value', '$key $type', '$name : - 1', '$name : [ ,value ]'],
  action: ['action run $block', 'action save ( $name : $type = $value , other , ) $block'],
  block: ['{ *statement }', '{ $statement }'],
  statement: [
    '$name ( ,argument )',
    'return',
    'let $name',
    'const $name = $value',
    'const { a , b : [ c , ...d ] } = $value',
    'return $value',
    'throw $value',
    '$name += $value',
    '$operand',
    '[ ,value ] . forEach ( $arrow )',
    '++ $name',
    'if $name $operator $operand $block',
    'if ( $value ) $block else if not $name $block else $block',
    'if ( $value ) log ( $value ) else throw $value',
    'for $name in $name $block',
    'for ( const [ a , b ] of $value ) log ( a )',
    'try $block catch ( error ) $block finally $block',
    'try $block catch $block',
    '$block',
  ],
  operand: [
    '$name',
    '$string',
    '1_000.5',
    '/[/;]+/g',
    'null',
    '`a ${ $name $operator $name } 🎉\n  b`',
    '`${ $value }`',
    '( $value )',
    '- $operand',
    '! $operand',
    'await $operand',
    '$name . $name ?. [ $value ]',
    '$name ( ,argument )',
    '$name . map ( $arrow ) . filter ( ,argument )',
    '$name . $name . trim ( ) ?. split ( $string ) [ 0 ] . at ( ,argument )',
    'new Intl . Locale ( ,argument )',
    '[ ,value ]',
  ],
  operator: ['+', '-', '*', '/', '**', '<', '==', 'and', '||', '??', 'in'],
  value: [
    '$operand',
    '$operand',
    '$operand $operator $operand',
    '$operand $operator $operand $operator $operand',
    '$operand ? $value : $value',
    '{ ,pair }',
    '$arrow',
  ],
  pair: ['$name', '$name : $value', '$string : $value', '[ $value ] : 1', '... $operand'],
  arrow: ['$name => $operand', '( a , b ) => $block', 'async ( { a } , b = 1 ) => ( { ,pair } )', '( ) => { }'],
  argument: ['$value', '$value', '$key $value', '... $name'],
  event: ['manual', 'on : create ( Thing )', 'on webhook ( secret : KEY )'],
  step: [
    'ping',
    'notify team  "a 🎉 }" 1..3\n',
    'const sent = deploy now, please;\n',
    'run Kept . save ( ,argument )',
    'publish { topic : $value , "other" : 1 }',
    'send_email { to : ada@example.com ; template : mail/hello.html subject : a - b }',
    'branch { condition : $operand , steps { *step } ; else { *step } }',
    'branch { condition : { $operand } }',
    'forEach $name in $name { *step }',
    'parallel { *step }',
  ],
  css: [
    'color: red;',
    ' ',
    '\n\n  ',
    '/* ; } 🎉 */',
    ' b { margin: 0;\n top: 0 }',
    'content: "};" ;',
    ';',
    'x: a\\:b;',
  ],
  markup: ['$space$child', '$space$child$space'],
  space: ['', '', ' ', ' ', '  ', '\t', '\n', '\n    ', ' \n\n  '],
  child: [
    'word',
    'Some words, 🎉 that go on for a while &amp; so\u00a0fill most of a line of text',
    'see // this and /* that */ or 1 < 2',
    '{ $name }',
    '{ $value }',
    '{ }',
    '<!-- a note -->',
    '\n// a note\n',
    '\n/* a note */',
    '<br>',
    '<hr></hr>',
    '<Box $attribute $attribute $attribute />',
    '<p>+markup</p>',
    '<b $attribute >+markup</b >',
    '<table>+markup</table>',
    '<pre>+markup</pre>',
    '<if condition={ $value }>+markup</if>$space<else>+markup</else>',
    '<for:each={ $name in $operand }>+markup</for:each>',
  ],
  attribute: ['wrap', 'title = "a 🎉"', "alt='one  \n   two'", 'on:click={ $value }', 'for:each={ $name }'],
};

const JOINTS: Record<string, string> = { '*': ' ; ', ',': ' , ', '+': '' };
const MAX_LEVEL = 7;

/** With these, a program passes the checks. */
export const VALID_MARKUP: typeof RULES = {
  file: ['page Prose { ui {+markup} } component Box { style_override {+css} ui { <div>+markup</div> } }'],
  child: [
    ...RULES.child.filter((child) => !/\$(attribute|name)|<table>|<if /.test(child)),
    '<if condition={ 1 < 2 }>+markup</if>$space<else>+markup</else>',
    '<b title="one  \n   two 🎉">+markup</b>',
    '<for:each={ n in [ 1 ] }>+markup</for:each>',
  ],
  value: ['$string', '1 + 2', '`🎉 ${ 1+2 }\n  b`'],
};

export function randomProgram({ below, pick }: Random, otherRules: typeof RULES = {}): string {
  const rules = { ...RULES, ...otherRules };

  function expand(rule: string, level: number): string {
    // The first choices of each rule do not recurse.
    const choice = pick(level < MAX_LEVEL ? rules[rule] : rules[rule].slice(0, 2));
    return choice.replace(/([$*,+])([a-z]+)/g, (_, sign, name) => {
      if (sign === '$') return expand(name, level + 1);
      const count = level === 0 ? 3 + below(3) : below(level < MAX_LEVEL ? 5 : 2);
      return Array.from({ length: count }, () => expand(name, level + 1)).join(JOINTS[sign]);
    });
  }
  return expand('file', 0);
}
