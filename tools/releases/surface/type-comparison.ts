// Assignability alone is the wrong test for a package's types. It fails when a union gains a kind of node, which is an
// addition, and it passes when an optional member is deleted. So this walks both types, and asks the checker at the leaves.
import { ElementFlags, SymbolFlags, TypeFlags, type Checker, type Signature, type Type } from 'typescript-native/sync';

/** Who makes the values of a type: the package, its user, or either, as with a type that is only exported by name. */
export type Producer = 'package' | 'user' | 'either';

/** The way from the compared type to the break, and what the break is. */
type Break = string | undefined;

interface Parameter {
  type: Type;
  isOptional: boolean;
}

const OPPOSITE: Record<Producer, Producer> = { package: 'user', user: 'package', either: 'either' };
const NOTHING = TypeFlags.Undefined | TypeFlags.Null;

const has = (type: Type, flags: number): boolean => (type.flags & flags) !== 0;
const membersOf = (type: Type): readonly Type[] => (type.isUnionType() ? type.getTypes() : [type]);
const isStructure = (type: Type): boolean => type.isObjectType() || type.isIntersectionType();
const at = (step: string, found: Break): Break => found && step + found;

function firstBreak<Item>(items: Iterable<Item>, examine: (item: Item) => Break): Break {
  for (const item of items) {
    const found = examine(item);
    if (found) return found;
  }
  return undefined;
}

/** A class or an interface of the language's library or of another package, such as `Promise`. */
function isForeign(type: Type): boolean {
  const symbol = type.getSymbol();
  if (!symbol || !(symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface))) return false;
  return symbol.declarations.some(({ path }) => path.includes('/node_modules/'));
}

/** Finds what would keep code that was written against a released type from compiling with the current one. */
export class TypeComparison {
  private readonly checker: Checker;
  private readonly results = new Map<string, Break>();

  constructor(checker: Checker) {
    this.checker = checker;
  }

  compare(released: Type, current: Type, producer: Producer): Break {
    if (released.isErrorType() || current.isErrorType()) return ' cannot be resolved';
    if (released.id === current.id) return undefined;
    const key = `${released.id} ${current.id} ${producer}`;
    if (!this.results.has(key)) {
      // A type that contains itself is taken to fit while it is being compared.
      this.results.set(key, undefined);
      const isUnion = released.isUnionType() || current.isUnionType();
      this.results.set(
        key,
        isUnion ? this.unions(released, current, producer) : this.singles(released, current, producer),
      );
    }
    return this.results.get(key);
  }

  private unions(released: Type, current: Type, producer: Producer): Break {
    const before = membersOf(released);
    const now = membersOf(current);
    const lost = firstBreak(before, (member) => {
      if (producer !== 'user' && has(member, NOTHING)) return undefined;
      const candidates = this.candidatesFor(member, now);
      const breaks = candidates.map((candidate) => this.compare(member, candidate, producer) ?? '');
      if (breaks.includes('')) return undefined;
      // The candidate that fits the furthest is most likely the one that the member has become.
      const [deepest] =
        isStructure(member) && candidates.some(isStructure) ? breaks.sort((a, b) => b.length - a.length) : [];
      return deepest ?? ` can no longer be ${this.checker.typeToString(member)}`;
    });
    if (lost || producer !== 'package') return lost;
    // A list of words or of kinds of node may grow. Nothing else may come where the user does not expect it.
    const mayGrow = (member: Type): boolean =>
      member.isLiteralType()
        ? before.some((one) => one.isLiteralType())
        : isStructure(member) && before.filter(isStructure).length > 1;
    const unexpected = now.find(
      (member) => !mayGrow(member) && before.every((one) => this.compare(one, member, producer)),
    );
    return unexpected && ` can now also be ${this.checker.typeToString(unexpected)}`;
  }

  /** The members of a union that a released member may have become: for a node, those with the same tag. */
  private candidatesFor(member: Type, now: readonly Type[]): readonly Type[] {
    const structures = now.filter(isStructure);
    if (!isStructure(member) || structures.length === 0) return now;
    const tag = member.getProperty('kind');
    const kind = tag && this.checker.getTypeOfSymbol(tag);
    if (!kind || structures.length === 1) return structures;
    return structures.filter((candidate) => {
      const other = candidate.getProperty('kind');
      return (
        other &&
        !this.compare(kind, this.checker.getTypeOfSymbol(other), 'user') &&
        !this.compare(kind, this.checker.getTypeOfSymbol(other), 'package')
      );
    });
  }

  private singles(released: Type, current: Type, producer: Producer): Break {
    const { checker } = this;
    if (released.isTypeReference() && current.isTypeReference()) {
      const areTuples = released.isTupleType() && current.isTupleType();
      const isSameGeneric = isForeign(released) && released.getTarget().id === current.getTarget().id;
      const acceptsMore = producer !== 'package' && checker.isArrayType(released) && checker.isArrayType(current);
      if (areTuples || isSameGeneric || acceptsMore) {
        const now = checker.getTypeArguments(current);
        const before = checker.getTypeArguments(released);
        if (producer === 'user' && now.length > before.length) return ' needs more items';
        return firstBreak(before.entries(), ([index, type]) =>
          at(`<${index}>`, now[index] ? this.compare(type, now[index], producer) : ' is gone'),
        );
      }
    }
    if (isStructure(released) && isStructure(current) && !isForeign(released) && !isForeign(current))
      return this.properties(released, current, producer) ?? this.calls(released, current, producer);
    // The checker cannot relate the type parameters of two declarations.
    if (released.isTypeParameter() && current.isTypeParameter()) return undefined;
    const isAccepted = producer !== 'package' && checker.isTypeAssignableTo(released, current);
    const isDelivered = producer !== 'user' && checker.isTypeAssignableTo(current, released);
    if (isAccepted || isDelivered) return undefined;
    const before = checker.typeToString(released);
    const now = checker.typeToString(current);
    // Nor can it relate what is computed from type parameters.
    return has(released, TypeFlags.Instantiable) && before === now ? undefined : ` was ${before}, and is ${now}`;
  }

  private properties(released: Type, current: Type, producer: Producer): Break {
    const { checker } = this;
    const before = new Map(released.getProperties().map((symbol) => [symbol.name, symbol]));
    const now = new Map(current.getProperties().map((symbol) => [symbol.name, symbol]));
    const changed = firstBreak(before, ([name, symbol]) => {
      const successor = now.get(name);
      if (!successor) return `.${name} is gone`;
      return at(
        `.${name}`,
        this.compare(checker.getTypeOfSymbol(symbol), checker.getTypeOfSymbol(successor), producer),
      );
    });
    if (changed) return changed;
    const isRequired = (symbol?: { flags: number }): boolean =>
      symbol !== undefined && !(symbol.flags & SymbolFlags.Optional);
    const demanded = [...now.values()].find((symbol) => isRequired(symbol) && !isRequired(before.get(symbol.name)));
    if (demanded && producer === 'user') return `.${demanded.name} is now required`;
    return firstBreak(released.getIndexInfos(), ({ keyType, valueType }) => {
      const successor = current.getIndexInfos().find((info) => info.keyType.id === keyType.id);
      return at('[key]', successor ? this.compare(valueType, successor.valueType, producer) : ' is gone');
    });
  }

  private calls(released: Type, current: Type, producer: Producer): Break {
    return firstBreak(['getCallSignatures', 'getConstructSignatures'] as const, (signaturesOf) =>
      firstBreak(released[signaturesOf]().entries(), ([index, signature]) => {
        const breaks = current[signaturesOf]().map((overload) => this.signatures(signature, overload, producer));
        return breaks.includes(undefined) ? undefined : (breaks[index] ?? breaks[0] ?? ' can no longer be called');
      }),
    );
  }

  private signatures(released: Signature, current: Signature, producer: Producer): Break {
    const caller = OPPOSITE[producer];
    const before = this.parametersOf(released);
    const now = this.parametersOf(current);
    const changed = firstBreak(before.entries(), ([index, { type }]) =>
      at(`(argument ${index + 1})`, now[index] ? this.compare(type, now[index].type, caller) : ' is gone'),
    );
    if (changed) return changed;
    const demanded = now.findIndex(({ isOptional }, index) => !isOptional && before[index]?.isOptional !== false);
    if (demanded >= 0 && caller === 'user') return `(argument ${demanded + 1}) is now required`;
    const [oldThis, newThis] = [released, current].map((signature) => signature.getThisParameter());
    if (oldThis && !newThis) return '(this) is gone';
    const receiver =
      oldThis &&
      newThis &&
      this.compare(this.checker.getTypeOfSymbol(oldThis), this.checker.getTypeOfSymbol(newThis), caller);
    if (receiver) return `(this)${receiver}`;
    const result = released.getReturnType();
    if (has(result, TypeFlags.Void) && producer !== 'user') return undefined;
    // A function such as `definePlugin` hands back what its caller has made.
    const isHandedBack = isStructure(result) && before.some(({ type }) => type.id === result.id);
    return at('()', this.compare(result, current.getReturnType(), isHandedBack ? caller : producer));
  }

  /** A rest parameter whose type is a tuple counts as its items. */
  private parametersOf(signature: Signature): Parameter[] {
    return signature.getParameters().flatMap((symbol, index, all) => {
      const type = this.checker.getTypeOfSymbol(symbol);
      const isRest = signature.hasRestParameter && index === all.length - 1;
      if (isRest && type.isTupleType()) {
        const { elementFlags } = type.getTarget();
        const items = this.checker.getTypeArguments(type);
        return items.map((item, position) => ({
          type: item,
          isOptional: elementFlags[position] !== ElementFlags.Required,
        }));
      }
      const declaration = symbol.valueDeclaration?.resolve();
      const isMarked =
        declaration !== undefined && 'questionToken' in declaration && declaration.questionToken !== undefined;
      return { type, isOptional: isRest || isMarked };
    });
  }
}
