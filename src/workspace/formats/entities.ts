/** Character references, as Markdown and XML share them. No entity is ever declared or fetched. */

const NAMED = new Map(
  Object.entries({
    ...{ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'", nbsp: "\xa0", hellip: "…" },
    ...{ ndash: "–", mdash: "—", lsquo: "‘", rsquo: "’", ldquo: "“", rdquo: "”", euro: "€" },
    ...{ copy: "©", reg: "®", trade: "™", times: "×", middot: "·", larr: "←", rarr: "→" },
  }),
);

export const REFERENCE = /&(?:#\d{1,7}|#[xX][\da-fA-F]{1,6}|[A-Za-z]\w{0,31});/g;

/** What a match of REFERENCE stands for. One that is not known stays as it was written. */
export function resolveReference(reference: string): string {
  const name = reference.slice(1, -1);
  if (!name.startsWith("#")) return NAMED.get(name) ?? reference;
  const code = Number(`0${name.slice(1)}`);
  return code <= 0x10ffff ? String.fromCodePoint(code) : reference;
}

export function resolveReferences(text: string): string {
  return text.replace(REFERENCE, resolveReference);
}

export function toReference(character: string): string {
  return `&#${character.codePointAt(0)};`;
}
