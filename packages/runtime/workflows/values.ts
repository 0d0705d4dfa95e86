import { entityMark, isObject, markRecord } from '../language/records.ts';

// How inputs and results are stored: JSON, in which all but text, booleans, null and plain numbers is `[kind, content]`.
// A resumed run must get what the first got, and plain JSON would turn a date into text and a record into an object.

function encode(value: unknown, above: unknown[]): unknown {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : ['number', String(value)];
  if (typeof value === 'bigint') return ['bigint', String(value)];
  if (typeof value !== 'object') return ['undefined'];
  if (above.includes(value)) throw new TypeError('The result contains itself, so it cannot be stored.');
  const inner = (part: unknown): unknown => encode(part, [...above, value]);
  if (value instanceof Date) return ['date', inner(value.getTime())];
  if (value instanceof Uint8Array) return ['bytes', Buffer.from(value).toString('base64')];
  if (value instanceof Error) return inner({ name: value.name, message: value.message });
  if (Array.isArray(value)) return ['list', Array.from(value, inner)];
  if (value instanceof Set || value instanceof Map)
    return [value instanceof Set ? 'set' : 'map', Array.from<unknown, unknown>(value, inner)];
  if ('toJSON' in value && typeof value.toJSON === 'function') return inner(Reflect.apply(value.toJSON, value, []));
  const members = Object.fromEntries(Object.entries(value).map(([name, member]) => [name, inner(member)]));
  return ['object', members, ...[entityMark(value) ?? []].flat()];
}

function decode(stored: unknown): unknown {
  if (!Array.isArray(stored)) return stored;
  const [kind, content, entity] = stored as [string, unknown, string?];
  const items = Array.isArray(content) && kind !== 'date' ? content.map(decode) : [];
  switch (kind) {
    case 'number':
      return Number(content);
    case 'bigint':
      return BigInt(String(content));
    case 'date':
      return new Date(Number(decode(content)));
    case 'bytes':
      return Buffer.from(String(content), 'base64');
    case 'list':
      return items;
    case 'set':
      return new Set(items);
    case 'map':
      return new Map(items as [unknown, unknown][]);
    case 'object': {
      const members = Object.entries(isObject(content) ? content : {}).map(
        ([name, member]) => [name, decode(member)] as const,
      );
      return entity === undefined ? Object.fromEntries(members) : markRecord(Object.fromEntries(members), entity);
    }
    default:
      return undefined;
  }
}

export function pack(value: unknown): string {
  return JSON.stringify(encode(value, []));
}

export function unpack(text: string): unknown {
  return decode(JSON.parse(text));
}
