import * as v from "valibot";
import { truncate } from "../../workspace/text/graphemes.js";
import type { PreferenceStorage } from "./preference-storage.js";

export const MAX_AUTHOR_LENGTH = 40;

const Stored = v.object({ author: v.string(), authorId: v.string() });
const TREES =
  "Alder Aspen Beech Birch Cedar Cherry Elm Fig Fir Hazel Holly Juniper Larch Laurel Linden Maple Oak Olive Pine Plum Poplar Quince Rowan Spruce Walnut Willow Yew".split(
    " ",
  );

/** Who writes from this browser. Unlike an actor, it lasts from one page load to the next. */
export class Author {
  /** It goes into each change. It is changed in place, so sessions that hold it see a new name. */
  readonly signature: v.InferOutput<typeof Stored>;

  constructor(
    private readonly preferences: PreferenceStorage,
    name?: string,
  ) {
    const words = crypto.getRandomValues(new Uint32Array(2));
    this.signature = preferences.read("author", Stored) ?? {
      author: name ?? `Guest ${TREES[words[0] % TREES.length]}`,
      authorId: Array.from(words, (word) => word.toString(36)).join(""),
    };
    preferences.write("author", this.signature);
  }

  get id(): string {
    return this.signature.authorId;
  }

  get name(): string {
    return this.signature.author;
  }

  set name(name: string) {
    this.signature.author = truncate(name, MAX_AUTHOR_LENGTH);
    this.preferences.write("author", this.signature);
  }
}
