import fc from "fast-check";
import { expect, test } from "vitest";
import { parseMarkup } from "./markup.js";

/** What shows, with a tag around each styled span. */
function show(text) {
  return parseMarkup(text)
    .map(({ start, end, isBold, isItalic, isCode, href, isUrl }) => {
      const link = href && (isUrl && href === text.slice(start, end) ? "url" : href);
      const tags = [isBold && "b", isItalic && "i", isCode && "code", link].filter(Boolean);
      return tags.length > 0 ? `‹${tags} ${text.slice(start, end)}›` : text.slice(start, end);
    })
    .join("");
}

test.each([
  ["**a** *b* _c_ `d`", "‹b a› ‹i b› ‹i c› ‹code d›"],
  ["***a***, (*b*) **c.**", "‹b,i a›, (‹i b›) ‹b c.›"],
  ["**a *b***", "‹b a ›‹b,i b›"],
  ["_a snake_case name_", "‹i a snake_case name›"],
  ["`**a** http://b.c`", "‹code **a** http://b.c›"],
  ["これは**大事**です", "これは‹b 大事›です"],
  ["see https://a.b/c_d_e?f=*g*h.", "see ‹url https://a.b/c_d_e?f=*g*h›."],
  ["(https://a.b/c), [http://d.e]!", "(‹url https://a.b/c›), [‹url http://d.e›]!"],
  ["(https://a.b/Nice_(city)).", "(‹url https://a.b/Nice_(city)›)."],
  ["http://[::1]:80/?a[]=1", "‹url http://[::1]:80/?a[]=1›"],
  ["<https://a.b> 'http://c.d'", "<‹url https://a.b›> '‹url http://c.d›'"],
  ["見てhttps://a.jp/語。次", "見て‹url https://a.jp/語›。次"],
  ["https://a.b/1@x_ _https://a.b_", "‹url https://a.b/1@x_› ‹i,url https://a.b›"],
  ["**www.a.b**", "‹b,https://www.a.b www.a.b›"],
  ["[a **b**](https://c.d/(e)).", "‹https://c.d/(e) a ›‹b,https://c.d/(e) b›."],
  ["[http://a.b](mailto:c@d.e)", "‹mailto:c@d.e http://a.b›"],
])("%s shows as %s", (text, expected) => expect(show(text)).toBe(expected));

test.each([
  "snake_case_name and __proto__",
  "2*3*4, 2 * 3 * 4, x**2 + y**2, (a)*b*(c)",
  "*.txt and *.md, src/*/a/*",
  "**open, `open, [open](, *a\nb*",
  "\\*a\\* **** ``` http:// www. hotel:5",
  "[a](javascript:alert(1)) [b](data:text/html,x) [c](//d.e) javascript:alert(1) file:///a",
])("%j is plain text", (text) => expect(show(text)).toBe(text));

test("spans are in order, hide only markup, and link only to safe schemes", () => {
  const unit = fc.constantFrom(
    ..."**__`[]() \n.a語",
    "**",
    "](",
    "http://a",
    "javascript:",
    "www.",
  );
  const check = (text) => {
    let [at, hidden] = [0, ""];
    for (const { start, end, href } of parseMarkup(text)) {
      expect(at <= start && start < end).toBe(true);
      expect(href ?? "https://").toMatch(/^https?:\/\//);
      hidden += `${text.slice(at, start)} `;
      at = end;
    }
    expect(hidden + text.slice(at)).toMatch(/^(?:[ *_`[]|\]\(http:\S+\))*$/);
  };
  fc.assert(fc.property(fc.string({ unit, maxLength: 30, size: "max" }), check), {
    seed: 3,
    numRuns: 2000,
  });
});
