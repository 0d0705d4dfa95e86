import { error, warning } from './rule.ts';

export const DATA_RULES = {
  'unknown-entity': error(
    'No entity has this name, in the project or in a library that it imports.',
    'database { entity Book { }  entity Loan { book: belongs_to Boko } }',
    'database { entity Book { }  entity Loan { book: belongs_to Book } }',
  ),
  'unknown-type': error(
    "A type is neither a scalar nor an alias. Outside an entity's fields, an entity is a type too.",
    'database { entity Book { pages: Int } }',
    'database { entity Book { pages: Integer } }',
  ),
  'unknown-inverse': error(
    "An 'inverse' names no relation of the target that leads back.",
    'database { entity Book { loans: has_many Loan }  entity Loan { book: belongs_to Book inverse: lendings } }',
    'database { entity Book { loans: has_many Loan }  entity Loan { book: belongs_to Book inverse: loans } }',
  ),
  'optional-list': error(
    'A list is marked optional or nullable. A list that is left out is empty.',
    'database { entity Book { genres: String[]? } }',
    'database { entity Book { genres: String[] } }',
  ),
  'invalid-default': error(
    "A default does not fit its field's type or rules. A list has no default, and null needs '| Null'.",
    'database { entity Book { copies: Integer @default(1.5) } }',
    'database { entity Book { copies: Integer @default(1) } }',
  ),
  'invalid-key': error(
    "An entity's key cannot identify a row. There is one key, and it is neither optional, nullable, a list nor Json.",
    'database { entity Book { id: String? } }',
    'database { entity Book { id: String } }',
  ),
  'invalid-annotation': error(
    'An annotation has the wrong arguments, or stands on a type that it does not apply to.',
    'database { entity Book { title: String @min(1) } }',
    'database { entity Book { title: String @length(min: 1) } }',
  ),
  'unknown-annotation': warning(
    'The compiler does not know an annotation. It stays in the AST for plugins, and has no other effect.',
    'database { entity Book { isbn: String @uniqe } }',
    'database { entity Book { isbn: String @unique } }',
  ),
  'invalid-relation': error(
    'A relation cannot be stored as written.',
    'database { entity Book { }  entity Loan { book: belongs_to Book on_delete: set_null } }',
    'database { entity Book { }  entity Loan { book: belongs_to Book? on_delete: set_null } }',
  ),
  'ambiguous-relation': warning(
    "Several relations could be the other side of this one, so the first is taken. 'inverse' says which is meant.",
    'database { entity Town { trips: has_many Trip }  entity Trip { from: belongs_to Town  to: belongs_to Town } }',
    'database { entity Town { trips: has_many Trip inverse: from }  entity Trip { from: belongs_to Town  to: belongs_to Town } }',
  ),
};
