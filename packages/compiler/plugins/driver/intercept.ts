type Call = (args: unknown[]) => unknown;

/** Puts `around` in the place of each call of a function or class. One that this version of Node lacks is passed over. */
export function wrap(holder: object, name: string, around: (args: unknown[], call: Call) => unknown): void {
  const original: unknown = Reflect.get(holder, name);
  if (typeof original !== 'function') return;
  const wrapped = new Proxy(original, {
    apply: (target, self, args: unknown[]): unknown =>
      around(args, (passed): unknown => Reflect.apply(target, self, passed)),
    construct: (target, args: unknown[], newTarget): object =>
      around(args, (passed): unknown => Reflect.construct(target, passed, newTarget)) as object,
  });
  Reflect.set(holder, name, wrapped);
}

/** Has `before` see the arguments of each call of a function or class. */
export function intercept(holder: object, name: string, before: (args: unknown[]) => void): void {
  wrap(holder, name, (args, call) => {
    before(args);
    return call(args);
  });
}
