/** Comparing what is typed with names, blind to case and accents. */
import { graphemesOf } from "../text/graphemes.js";

/** The accents of Latin, Greek and Cyrillic, and the vowel points of Hebrew and Arabic. */
const ACCENTS = /[\u0300-\u036f]|[\u0591-\u05c7]|[\u064b-\u065f]/g;
/** Letters that do not come apart into a plain one and an accent. */
const PLAIN: Partial<Record<string, string>> = {
  ø: "o",
  ł: "l",
  đ: "d",
  ı: "i",
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ς: "σ",
};

export function fold(text: string): string {
  if (!/[^ -~]/.test(text)) return text.toLowerCase();
  const bare = text.normalize("NFKD").toLowerCase().replace(ACCENTS, "");
  return bare.replace(/[øłđıßæœς]/g, (letter) => PLAIN[letter] ?? letter);
}

/** A name matches if it holds every word of the query. */
export class Query {
  private readonly words: string[];

  constructor(readonly text: string) {
    this.words = fold(text).split(/\s+/).filter(Boolean);
  }

  get isEmpty(): boolean {
    return this.words.length === 0;
  }

  matches(name: string): boolean {
    const folded = fold(name);
    return this.words.every((word) => folded.includes(word));
  }

  /** The name cut into runs that alternate, starting with one that is not a match. */
  split(name: string): string[] {
    if (!this.matches(name)) return [name];
    const letters = graphemesOf(name);
    const folded = letters.map(fold);
    const whole = folded.join("");
    const hits = new Uint8Array(whole.length);
    for (const word of this.words) {
      const start = whole.indexOf(word);
      if (start >= 0) hits.fill(1, start, start + word.length);
    }

    const runs = [""];
    let offset = 0;
    letters.forEach((letter, at) => {
      const isInHit = runs.length % 2 === 0;
      const isHit = hits.subarray(offset, offset + folded[at].length).includes(1);
      if (isHit !== isInHit) runs.push("");
      runs[runs.length - 1] += letter;
      offset += folded[at].length;
    });
    return runs;
  }
}
