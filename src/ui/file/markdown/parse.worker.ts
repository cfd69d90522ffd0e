/** Some Markdown takes minutes to parse, so that is done where it can be stopped. */
import { fromMarkdown } from "mdast-util-from-markdown";
import { gfmFromMarkdown } from "mdast-util-gfm";
import { gfm } from "micromark-extension-gfm";

/** A block of settings on top, which would otherwise read as a rule and a heading. */
const FRONT_MATTER = /^---\n(\w[\w -]*:[^]*?)\n---(?=\n|$)/;

addEventListener("message", ({ data }: MessageEvent<string>) => {
  const text = data.replace(FRONT_MATTER, "~~~~~~\n$1\n~~~~~~");
  postMessage(fromMarkdown(text, { extensions: [gfm()], mdastExtensions: [gfmFromMarkdown()] }));
});
