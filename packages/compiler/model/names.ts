/** `BlogPost` → `blogPost`, `URLAlias` → `urlAlias`. */
export function lowerCamel(name: string): string {
  return name.replace(/^\p{Lu}+?(?=\p{Lu}\p{Ll})|^\p{Lu}+/u, (capitals) => capitals.toLowerCase());
}

export function upperFirst(name: string): string {
  return name.replace(/^./u, (first) => first.toUpperCase());
}

/** `BlogPost` → `blog-post`, `FAQPage` → `faq-page`. */
export function kebabCase(name: string): string {
  return name
    .replace(/(?<=[\p{Ll}\p{Nd}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '-')
    .replaceAll('_', '-')
    .toLowerCase();
}

/** `mouse-enter` → `mouseEnter`. */
export function camelCase(name: string): string {
  return name.replace(/-+(.?)/gu, (_, letter: string) => letter.toUpperCase());
}

/** `name`, or the first of `name2`, `name3`, … that is free. */
export function freeName(name: string, isTaken: (candidate: string) => boolean): string {
  let candidate = name;
  for (let number = 2; isTaken(candidate); number++) candidate = `${name}${number}`;
  return candidate;
}
