/** Has `before` see the arguments of each call of a function or class. One that this version of Node lacks is passed over. */
export function intercept(holder: object, name: string, before: (args: unknown[]) => void): void {
  const original: unknown = Reflect.get(holder, name);
  if (typeof original !== 'function') return;
  const watched = new Proxy(original, {
    apply(target, self, args: unknown[]): unknown {
      before(args);
      return Reflect.apply(target, self, args);
    },
    construct(target, args: unknown[], newTarget): object {
      before(args);
      return Reflect.construct(target, args, newTarget) as object;
    },
  });
  Reflect.set(holder, name, watched);
}
