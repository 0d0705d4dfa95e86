// What entities imply: tables, columns, associations, and their names.
export {
  DEFAULT_FUNCTIONS,
  associationsOf,
  foreignKeysByColumn,
  isAutomatic,
  isRequired,
  memberNames,
  storesNull,
  type Association,
  type Column,
  type ColumnDefault,
  type DefaultFunction,
  type ForeignKey,
  type Link,
  type ManyToMany,
  type Model,
  type Side,
  type Table,
  type TableGroup,
} from './model.ts';
export {
  MAX_NAME_BYTES,
  camelCase,
  freeName,
  kebabCase,
  lowerCamel,
  shortened,
  startsWithCapital,
  storedName,
  upperFirst,
} from './names.ts';
export {
  SCALARS,
  isNumeric,
  isOfKind,
  isScalar,
  isTextual,
  jsonKind,
  numberText,
  unfitFor,
  type Scalar,
} from './scalars.ts';
export { TYPOGRAPHY_NAMES, cssValue, listTokens, propertyName, themeOf, type Token } from './tokens.ts';
